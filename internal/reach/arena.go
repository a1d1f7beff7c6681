package reach

// arena hands out runs of words that never move, and that hold no pointers for
// the collector to scan. A run is known by a 32-bit offset.
type arena struct {
	pages [][]uint64 // each goes on to the end of its block
	spare []uint64   // the next block, if it has been made
	next  int
	end   int
	bytes int64
}

const (
	pageBits  = 10
	pageWords = 1 << pageBits
	// A block is a sixteenth of what is there already, up to this size.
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
	block := a.spare
	if len(block) > n {
		a.spare = nil
	} else {
		block = a.newBlock(n + 1)
	}
	for at := 0; at < len(block); at += pageWords {
		a.pages = append(a.pages, block[at:])
	}
	a.next, a.end = a.end, a.end+len(block)
}

func (a *arena) blockSize() int { return min(a.end/16, blockWords) }

func (a *arena) newBlock(atLeast int) []uint64 {
	size := (max(atLeast, a.blockSize()) + pageWords - 1) &^ (pageWords - 1)
	a.bytes += 8 * int64(size)
	return makeWords(size)
}

// cramped reports whether a large block will soon be needed, with less than so
// many eighths of one left.
func (a *arena) cramped(eighths int) bool {
	const large = 1 << 17
	return a.spare == nil && a.end > large && a.end-a.next < a.blockSize()/8*eighths
}

func (a *arena) enlarge() { a.spare = a.newBlock(0) }

func (a *arena) enlargement() int64 { return 8 * int64(a.blockSize()) }

// holds reports whether the words from an offset are these, and have all been handed out.
func (a *arena) holds(offset uint32, words []uint64) bool {
	run := a.from(offset)
	if len(run) < len(words) || int(offset)+len(words) > a.next {
		return false
	}
	for i, w := range words {
		if run[i] != w {
			return false
		}
	}
	return true
}

// from returns the words from an offset to the end of its block.
func (a *arena) from(offset uint32) []uint64 {
	return a.pages[offset>>pageBits][offset&(pageWords-1):]
}
