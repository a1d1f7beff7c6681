package reach

// rank says how soon a node is expanded. Within a rank the order is breadth-first.
// The ideas are those of Herbreteau and Tran, "Improving Search Order for
// Reachability Testing in Timed Automata" (2015).
type rank uint8

const (
	// widest is a node that nothing can cover, so that work on it is never wasted.
	widest rank = iota
	// overtaking is a node that covers an expanded one. Its successors are likely
	// to cover those of the other, and the sooner they do the less is wasted.
	overtaking
	ordinary
)

// queue is the nodes that wait to be expanded.
type queue [ordinary + 1]fifo

func (q *queue) len() int { return q[widest].len() + q[overtaking].len() + q[ordinary].len() }

func (q *queue) push(id nodeID, r rank) {
	q[r].push(id)
}

// maxBatch is the most nodes of a round, whose successors should fit in cache.
const maxBatch = 2048

// popBatch appends the nodes of the next round. Those that can be covered are a
// small part of all, since none is covered by a successor of another in the batch.
func (q *queue) popBatch(batch []nodeID) []nodeID {
	n := max(1, min(q.len()/8, maxBatch))
	batch = q[widest].pop(batch, maxBatch)
	for r := overtaking; r <= ordinary && len(batch) < min(n, maxBatch/8); r++ {
		batch = q[r].pop(batch, n-len(batch))
	}
	return batch
}

type fifo struct {
	ids  []nodeID
	head int
}

func (f *fifo) len() int { return len(f.ids) - f.head }

func (f *fifo) push(id nodeID) {
	if len(f.ids) == cap(f.ids) && f.head > len(f.ids)/2 {
		f.ids, f.head = f.ids[:copy(f.ids, f.ids[f.head:])], 0
	}
	f.ids = append(f.ids, id)
}

func (f *fifo) pop(into []nodeID, n int) []nodeID {
	n = min(n, f.len())
	f.head += n
	return append(into, f.ids[f.head-n:f.head]...)
}
