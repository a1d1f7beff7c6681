package reach

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// makeWords returns n zero words that are about to be used. Asking for their pages
// in one call is much cheaper than a fault for each, and huge pages spare the
// processor's address cache. Both are hints, which an old kernel may refuse.
func makeWords(n int) []uint64 {
	const large, huge = 64 << 10, 4 << 20
	words := make([]uint64, n)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*n)
	if len(bytes) >= huge {
		_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE)
	}
	if len(bytes) >= large {
		_ = unix.Madvise(bytes, unix.MADV_POPULATE_WRITE)
	}
	return words
}
