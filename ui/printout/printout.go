// Package printout sets a document as an A4 PDF and hands it to the system's printer or viewer. It has no widgets, and is
// safe on any goroutine.
package printout

import (
	"bytes"
	"fmt"
	"image"
	"iter"
	"strconv"

	"codeberg.org/go-pdf/fpdf"
)

// Document is labelled text in sections. All of it is printed, on as many pages as it takes.
type Document struct {
	Title, Subtitle string
	Stamp           string // stands out at the top of every page, as for practice; optional
	Footer          string // beside the page number
	Sections        []Section
	Pictures        iter.Seq[image.Image] // follow the sections, one in memory at a time; optional
}

// Section is rows below a rule. It may have no title.
type Section struct {
	Title string
	Large bool // its leads can be read from a step away
	Rows  []Row
}

// Row is a label, and beside it a bold lead above plain text. Either may be empty.
type Row struct{ Label, Lead, Text string }

// Lengths are in millimetres.
const (
	pageWidth, pageHeight = 210.0, 297.0
	margin                = 18.0
	textWidth             = pageWidth - 2*margin
	labelWidth            = 42.0
	gap                   = 1.6
	bottom                = pageHeight - 22
)

// style is a way to set text. Its size is in points.
type style struct {
	weight string
	size   float64
	grey   int
}

func (s style) leading() float64 { return s.size * 0.48 }

// PDF sets the document.
func (d Document) PDF() ([]byte, error) {
	p, err := newPress()
	if err != nil {
		return nil, err
	}
	p.SetTitle(p.printable(d.Title), true)
	p.stamp = d.Stamp
	p.newPage()
	p.paragraph(style{bold, 17, 0}, margin, d.Title)
	p.paragraph(style{regular, 10, 70}, margin, d.Subtitle)
	for _, section := range d.Sections {
		p.section(section)
	}
	if d.Pictures != nil {
		for picture := range d.Pictures {
			p.picture(picture)
		}
	}
	p.footers(d.Footer)
	var out bytes.Buffer
	if err := p.Output(&out); err != nil {
		return nil, fmt.Errorf("make the PDF: %w", err)
	}
	return out.Bytes(), nil
}

// press sets text from the top of a page downwards.
type press struct {
	*fpdf.Fpdf
	glyphs
	stamp    string
	y        float64
	pictures int
}

func (p *press) use(s style) {
	p.SetFont(family, s.weight, s.size)
	p.SetTextColor(s.grey, s.grey, s.grey)
}

func (p *press) newPage() {
	p.AddPage()
	p.y = margin
	if p.stamp != "" {
		const height = 9
		p.use(style{bold, 12, 0})
		p.SetFillColor(225, 225, 225)
		p.SetXY(margin, p.y)
		p.CellFormat(textWidth, height, p.printable(p.stamp), "1", 0, "C", true, 0, "")
		p.y += height + 2*gap
	}
}

// room turns the page unless it has this much left.
func (p *press) room(height float64) {
	if p.y+height > bottom {
		p.newPage()
	}
}

func (p *press) lines(s style, x float64, lines []string) {
	for _, line := range lines {
		p.room(s.leading())
		p.use(s)
		p.y += s.leading()
		p.Text(x, p.y-s.leading()/4, line)
	}
}

func (p *press) paragraph(s style, x float64, text string) {
	p.lines(s, x, p.wrap(s, pageWidth-margin-x, text))
}

func (p *press) section(s Section) {
	if len(s.Rows) == 0 {
		return
	}
	p.y += gap
	p.room(20) // a heading stays with its first row
	if s.Title != "" {
		p.y += gap
		p.paragraph(style{bold, 11, 0}, margin, s.Title)
	}
	p.SetDrawColor(150, 150, 150)
	p.Line(margin, p.y, pageWidth-margin, p.y)
	p.y += gap
	lead := style{bold, 10, 0}
	if s.Large {
		lead.size = 14
	}
	for _, row := range s.Rows {
		p.row(row, lead)
	}
}

func (p *press) row(r Row, lead style) {
	const maxBeside = 4 // lines of a label; a longer one stands above its text
	muted := style{regular, 10, 70}
	label := p.wrap(muted, labelWidth-2*gap, r.Label)
	p.room(float64(min(len(label), maxBeside)+1) * lead.leading())
	top := p.y
	if r.Lead != "" {
		p.y += (lead.leading() - muted.leading()) * 3 / 4 // onto the lead's baseline
	}
	p.lines(muted, margin, label)
	page, below := p.PageNo(), p.y
	if len(label) <= maxBeside {
		p.y = top
	}
	p.paragraph(lead, margin+labelWidth, r.Lead)
	p.paragraph(style{regular, 10, 0}, margin+labelWidth, r.Text)
	if p.PageNo() == page {
		p.y = max(p.y, below)
	}
	p.y += gap
}

func (p *press) footers(text string) {
	const numberWidth = 20
	small, pages := style{regular, 8, 70}, p.PageCount()
	lines := p.wrap(small, textWidth-numberWidth, text)
	for page := 1; page <= pages; page++ {
		p.SetPage(page)
		p.use(small)
		for i, line := range lines[:min(len(lines), 2)] {
			p.Text(margin, bottom+8+float64(i)*small.leading(), line)
		}
		number := strconv.Itoa(page) + " / " + strconv.Itoa(pages)
		p.Text(pageWidth-margin-p.GetStringWidth(number), bottom+8, number)
	}
}
