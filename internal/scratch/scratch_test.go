package scratch

import (
	"bytes"
	"os"
	"testing"
)

func TestBlocksComeBackAndLeaveNoFileBehind(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var file File
	var blocks []Block
	sizes := []int{0, 10, pendingBytes - 10, 1, 3 * pendingBytes, 0, 7}
	for i, size := range sizes {
		block, err := file.Add(bytes.Repeat([]byte{byte(i)}, size))
		if err != nil {
			t.Fatal(err)
		}
		blocks = append(blocks, block)
	}
	for i, block := range blocks {
		if got, err := file.AppendTo(nil, block); err != nil || !bytes.Equal(got, bytes.Repeat([]byte{byte(i)}, sizes[i])) {
			t.Errorf("block %d came back as %d other bytes: %v", i, len(got), err)
		}
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := file.AppendTo(nil, blocks[1]); err == nil {
		t.Error("a closed file gave a block")
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}
