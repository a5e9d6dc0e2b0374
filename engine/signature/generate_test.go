package signature

import "testing"

func TestANewKeyHas3072Bits(t *testing.T) {
	key, err := GenerateKey()
	if err != nil {
		t.Fatal(err)
	}
	if bits := key.N.BitLen(); bits != 3072 {
		t.Errorf("it has %d", bits)
	}
}
