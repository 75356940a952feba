package canvas

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/draw"
	_ "image/jpeg" // a logo may be a JPEG
	"image/png"
)

// mostPixels bounds the memory that reading an image takes.
const mostPixels = 4_000_000

// Image is a picture on white, held as a PNG of the one kind that every writer takes.
type Image struct {
	png           []byte
	width, height int
}

// ReadImage takes a PNG or a JPEG.
func ReadImage(content []byte) (*Image, error) {
	config, _, err := image.DecodeConfig(bytes.NewReader(content))
	if err != nil || config.Width == 0 || config.Height == 0 {
		return nil, errors.New("this is not a PNG or JPEG image")
	}
	if config.Width*config.Height > mostPixels {
		return nil, fmt.Errorf("the image has %d by %d pixels, over the limit of %d in all", config.Width, config.Height, mostPixels)
	}
	decoded, _, err := image.Decode(bytes.NewReader(content))
	if err != nil {
		return nil, fmt.Errorf("the image is damaged: %w", err)
	}
	flat := image.NewRGBA(decoded.Bounds())
	draw.Draw(flat, flat.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(flat, flat.Rect, decoded, flat.Rect.Min, draw.Over)
	var out bytes.Buffer
	if err := png.Encode(&out, flat); err != nil {
		return nil, err
	}
	return &Image{out.Bytes(), config.Width, config.Height}, nil
}
