package table

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
)

// charset is an encoding of text. UTF-8 needs no decoder.
type charset struct {
	name    string
	decoder encoding.Encoding
	wide    bool
}

var (
	utf8Charset = charset{name: "UTF-8"}
	utf16Little = charset{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), true}
	utf16Big    = charset{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), true}
	windows1252 = charset{"Windows-1252", charmap.Windows1252, false}

	charsets = map[string]charset{
		"utf8": utf8Charset, "utf8sig": utf8Charset, "utf8bom": utf8Charset, "ascii": utf8Charset,
		"utf16": utf16Little, "utf16le": utf16Little, "utf16be": utf16Big,
		"windows1252": windows1252, "cp1252": windows1252, "latin1": windows1252, "iso88591": windows1252,
		"windows1250": {"Windows-1250", charmap.Windows1250, false},
		"iso885915":   {"ISO-8859-15", charmap.ISO8859_15, false},
		"cp850":       {"CP850", charmap.CodePage850, false},
		"macintosh":   {"Macintosh", charmap.Macintosh, false},
	}
)

// Encodings are the usual spellings of those that may be declared.
var Encodings = []string{"utf-8", "utf-16", "utf-16be", "windows-1252", "windows-1250", "iso-8859-15", "cp850", "macintosh"}

// KnowsEncoding reports whether an encoding of that name can be read.
func KnowsEncoding(name string) bool {
	_, known := charsets[cell.Fold(name)]
	return known
}

// evidentCharset goes by a byte-order mark, or by the zero bytes that UTF-16
// has in every Latin letter.
func evidentCharset(head []byte) (charset, bool) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\ufeff")):
		return utf8Charset, true
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > len(head)/4 && zeros[0] <= len(head)/16:
		return utf16Little, true
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > len(head)/4 && zeros[1] <= len(head)/16:
		return utf16Big, true
	}
	return charset{}, false
}

// chooseCharset reads the whole file, since its one accent may be in its last
// row, and takes its digest on the way.
func chooseCharset(ctx context.Context, content *io.SectionReader, head []byte, declared string) (charset, snapshot.Digest, error) {
	chosen, known := evidentCharset(head)
	if !known {
		chosen, known = charsets[cell.Fold(declared)]
	}
	var seen byteCensus
	digest, err := digestOf(ctx, content, func(block []byte) error {
		if chosen.decoder == nil {
			seen.count(block)
		}
		if !chosen.wide && bytes.IndexByte(block, 0) >= 0 {
			return errNotText
		}
		return nil
	})
	seen.invalid += len(seen.carried)
	switch {
	case err != nil:
		return charset{}, "", err
	case chosen.decoder != nil:
		return chosen, digest, nil
	case seen.invalid == 0:
		return utf8Charset, digest, nil
	case known || seen.accented >= seen.invalid:
		return charset{}, "", fault.New("the file is partly UTF-8 and partly not",
			`save it again as UTF-8, or state the encoding that it has, such as encoding = "windows-1252"`)
	}
	return windows1252, digest, nil
}

var errNotText = fault.New("the file holds zero bytes, so it is damaged or is not text", "save it again as CSV or xlsx")

func digestOf(ctx context.Context, content *io.SectionReader, inspect func([]byte) error) (snapshot.Digest, error) {
	hash, block := sha256.New(), make([]byte, min(blockBytes, content.Size()))
	for offset := int64(0); offset < content.Size(); offset += blockBytes {
		size, err := content.ReadAt(block, offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		if err := errors.Join(ctx.Err(), inspect(block[:size])); err != nil {
			return "", err
		}
		hash.Write(block[:size])
	}
	return snapshot.Digest(hex.EncodeToString(hash.Sum(nil))), nil
}

// byteCensus counts the bytes that are not UTF-8, and the accents that are.
type byteCensus struct {
	invalid, accented int
	// carried is the start of a character that the last block cut in two.
	carried []byte
}

func (c *byteCensus) count(block []byte) {
	if len(c.carried) > 0 {
		block, c.carried = append(c.carried, block...), nil
	}
	if utf8.Valid(block) {
		c.accented += len(block) - utf8.RuneCount(block)
		return
	}
	for len(block) > 0 {
		if !utf8.FullRune(block) {
			c.carried = bytes.Clone(block)
			return
		}
		r, size := utf8.DecodeRune(block)
		if r == utf8.RuneError && size == 1 {
			c.invalid++
		}
		c.accented, block = c.accented+size-1, block[size:]
	}
}

func (c charset) open(content *io.SectionReader) io.Reader {
	fresh := io.NewSectionReader(content, 0, content.Size())
	if c.decoder == nil {
		return fresh
	}
	return c.decoder.NewDecoder().Reader(fresh)
}
