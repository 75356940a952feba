package canvas

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// What is needed of a file that Document.PDF wrote, in this or any earlier
// release: one table of objects, of which the first is the tree of pages.
var (
	trailer   = regexp.MustCompile(`trailer\n<<\n/Size (\d+)\n/Root (\d+) 0 R\n/Info (\d+) 0 R\n>>\nstartxref\n(\d+)\n%%EOF\n$`)
	offset    = regexp.MustCompile(`(\d{10}) 00000 n`)
	pageTree  = regexp.MustCompile(`^<</Type /Pages\n/Kids \[([^\]]*)\]\n/Count (\d+)\n`)
	reference = regexp.MustCompile(`\b\d+ 0 R\b`)
	fontName  = regexp.MustCompile(`/(BaseFont|FontName) /`)

	errNotOurs = errors.New("the PDF is not one that regcap wrote")
)

// written is a PDF, taken apart.
type written struct {
	// objects are numbered from 1. The catalogue and the description are last.
	objects            [][]byte
	root, info, xrefAt int
	// kids, count and rest are the parts of the tree of pages.
	kids, rest []byte
	count      int
}

func number(digits []byte) int {
	n, _ := strconv.Atoi(string(digits)) // a pattern matched them
	return n
}

func takeApart(file []byte) (*written, error) {
	end := trailer.FindSubmatch(file[max(0, len(file)-200):])
	if end == nil || number(end[4]) > len(file) {
		return nil, errNotOurs
	}
	w := &written{root: number(end[2]), info: number(end[3]), xrefAt: number(end[4])}
	var starts []int
	for _, entry := range offset.FindAllSubmatch(file[w.xrefAt:], -1) {
		starts = append(starts, number(entry[1]))
	}
	bounds := slices.Sorted(slices.Values(append(slices.Clone(starts), w.xrefAt)))
	if len(starts) < 3 || len(starts)+1 != number(end[1]) || slices.Max(starts) >= w.xrefAt {
		return nil, errNotOurs
	}
	for _, start := range starts {
		next, _ := slices.BinarySearch(bounds, start+1)
		_, body, _ := bytes.Cut(file[start:bounds[next]], []byte(" 0 obj\n"))
		w.objects = append(w.objects, body)
	}
	tree := pageTree.FindSubmatch(w.objects[0])
	if tree == nil {
		return nil, errNotOurs
	}
	w.kids, w.count, w.rest = tree[1], number(tree[2]), w.objects[0][len(tree[0]):]
	return w, nil
}

// AppendTo puts the document's pages after those of a finished PDF, as an
// incremental update: the result starts with every byte of that file.
func (d *Document) AppendTo(file []byte) ([]byte, error) {
	first, err := takeApart(file)
	if err != nil {
		return nil, err
	}
	own, err := d.PDF()
	if err != nil {
		return nil, err
	}
	added, err := takeApart(own)
	if err != nil {
		return nil, err
	}
	shift, objects := len(first.objects), added.objects[:len(added.objects)-2]
	out := fmt.Appendf(slices.Clone(file), "1 0 obj\n<</Type /Pages\n/Kids [%s%d 0 R]\n/Count %d\n%s", first.kids, shift+1, first.count+added.count, first.rest)
	xref := fmt.Appendf(nil, "xref\n0 2\n0000000000 65535 f \n%010d 00000 n \n%d %d\n", len(file), shift+1, len(objects))
	for i, object := range objects {
		if object = renumbered(object, shift); i == 0 {
			object = bytes.Replace(object, []byte("/Kids"), []byte("/Parent 1 0 R\n/Kids"), 1)
		}
		xref = fmt.Appendf(xref, "%010d 00000 n \n", len(out))
		out = fmt.Appendf(out, "%d 0 obj\n%s", shift+1+i, object)
	}
	return fmt.Appendf(out, "%strailer\n<<\n/Size %d\n/Root %d 0 R\n/Info %d 0 R\n/Prev %d\n>>\nstartxref\n%d\n%%%%EOF\n",
		xref, shift+len(objects)+1, first.root, first.info, first.xrefAt, len(out)), nil
}

// renumbered also tags fonts' names, since both parts hold subsets of the same fonts.
func renumbered(object []byte, shift int) []byte {
	head, _, _ := bytes.Cut(object, []byte("\nstream\n"))
	changed := reference.ReplaceAllFunc(head, func(found []byte) []byte {
		return fmt.Appendf(nil, "%d 0 R", number(bytes.Fields(found)[0])+shift)
	})
	return append(fontName.ReplaceAll(changed, []byte("/$1 /APPEND+")), object[len(head):]...)
}
