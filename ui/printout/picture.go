package printout

import (
	"bytes"
	"image"
	"image/png"
	"strconv"

	"codeberg.org/go-pdf/fpdf"
)

// picture sets an image across the text's width, or smaller if a page is too short for that.
func (p *press) picture(picture image.Image) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		p.SetError(err)
		return
	}
	shape := float64(picture.Bounds().Dy()) / float64(picture.Bounds().Dx())
	p.y += 2 * gap
	p.room(textWidth * shape)
	height := min(textWidth*shape, bottom-p.y)
	p.pictures++
	name, options := strconv.Itoa(p.pictures), fpdf.ImageOptions{ImageType: "PNG"}
	p.RegisterImageOptionsReader(name, options, &encoded)
	p.ImageOptions(name, margin, p.y, height/shape, height, false, options, 0, "")
	p.y += height
}
