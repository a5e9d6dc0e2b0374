//go:build unix

package app_test

import (
	"syscall"
	"testing"
)

func TestCatalogueImportAndShow(t *testing.T) {
	c := twoDesks(t)
	const shown = "abbreviation,description,classificationGroup\n007,\"Tür, zu\",Hilfe\nB1,'=1+1,Brand\n"
	file := c.write("list.csv", "Liste;;\r\nGruppe;K\xfcrzel;Beschreibung\r\nHilfe;007;T\xfcr, zu\r\nBrand;B1;=1+1\r\n")
	c.run("catalogue", "import", "--kind", "keywords", file).is(0, "2 added")
	node := c.serve()
	c.pipe("code,description\nA,a\nA,b\n", "catalogue", "import", "--kind", "keywords", "-").fails(1, "line 3", "line 2", "Nothing was changed")
	c.pipe("code,description\nA,a\n", "catalogue", "import", "--kind", "keywords", "--dry-run", "-").is(0, "remove\t007", "add\tA")
	c.pipe("code,description\nRTW,Rettungswagen\n", "catalogue", "import", "--kind", "resources", "-").is(0, "1 added")
	c.run("catalogue", "show", "--kind", "keywords").is(0, shown)
	c.pipe(shown, "catalogue", "import", "--kind", "keywords", "-").is(0, "2 unchanged")
	c.ok(node.stop(syscall.SIGTERM))
	c.run("catalogue", "show", "--kind", "resources", "--excel").is(0, "Kürzel;Beschreibung", "RTW;Rettungswagen")
	c.run("catalogue", "show", "--kind", "cars").fails(2, "keywords or resources")
}
