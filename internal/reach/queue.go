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

// popBatch appends the nodes of the next round, up to a limit. Those that can be
// covered are a small part of all, since none is covered by a successor of another
// in the batch. A rank is mixed with the next only to fill a small batch.
func (q *queue) popBatch(batch []nodeID, limit int) []nodeID {
	const small = 256
	n := max(1, min(q.len()/8, limit))
	batch = q[widest].pop(batch, limit)
	for r := overtaking; r <= ordinary && len(batch) < min(n, small); r++ {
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
