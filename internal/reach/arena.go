package reach

// arena hands out runs of words that never move, and that hold no pointers for
// the collector to scan. A run is known by a 32-bit offset.
type arena struct {
	pages [][]uint64 // each goes on to the end of its block
	next  int
	end   int
	bytes int64
}

const (
	pageBits  = 10
	pageWords = 1 << pageBits
	// A block is an eighth of what is there already, up to this size.
	blockWords = 1 << 22
	// arenaWords is the words that can be addressed, less room for one more round.
	arenaWords = 1<<32 - 1<<28
)

// allocate returns the offset of n zero words.
func (a *arena) allocate(n int) uint32 {
	if a.next+n > a.end || a.pages == nil {
		a.grow(n)
	}
	a.next += n
	return uint32(a.next - n)
}

func (a *arena) grow(n int) {
	size := (max(n+1, min(a.end/8, blockWords)) + pageWords - 1) &^ (pageWords - 1)
	block := makeWords(size)
	for at := 0; at < size; at += pageWords {
		a.pages = append(a.pages, block[at:])
	}
	a.next, a.end = a.end, a.end+size
	a.bytes += 8 * int64(size)
}

// from returns the words from an offset to the end of its block.
func (a *arena) from(offset uint32) []uint64 {
	return a.pages[offset>>pageBits][offset&(pageWords-1):]
}
