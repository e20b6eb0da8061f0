package chart

import (
	"cmp"
	"image"
	"image/color"
	"image/png"
	"io"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const pngDPI = 144

// fontFallback serves viewers that lack the font, with others of the same widths.
var fontFallback = strings.NewReplacer(`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

func (p *page) writeSVG(w io.Writer) error {
	canvas := vgsvg.New(p.size())
	p.draw(draw.New(canvas))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	_, err := fontFallback.WriteString(w, svg.String())
	return err
}

func (p *page) writePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(p.size()), vgimg.UseDPI(pngDPI))
	p.draw(draw.New(canvas))
	return png.Encode(w, withPalette(canvas.Image().(*image.RGBA)))
}

// withPalette keeps the 256 commonest colours, which more than halves the file. The rest lie on smoothed edges.
func withPalette(picture *image.RGBA) *image.Paletted {
	counts := map[[4]uint8]int{}
	for pixel := range slices.Chunk(picture.Pix, 4) {
		counts[[4]uint8(pixel)]++
	}
	shades := slices.SortedFunc(maps.Keys(counts), func(a, b [4]uint8) int {
		return cmp.Or(counts[b]-counts[a], slices.Compare(a[:], b[:]))
	})
	var kept color.Palette
	nearest := map[[4]uint8]uint8{}
	for _, shade := range shades {
		rgba := color.RGBA{shade[0], shade[1], shade[2], shade[3]}
		if len(kept) < 256 {
			kept = append(kept, rgba)
		}
		nearest[shade] = uint8(kept.Index(rgba))
	}
	result := image.NewPaletted(picture.Bounds(), kept)
	for i := range result.Pix {
		result.Pix[i] = nearest[[4]uint8(picture.Pix[4*i:])]
	}
	return result
}
