package reach

// queue is the nodes that wait to be expanded. It is breadth-first, except that a
// node which covers an expanded one goes ahead. Its successors are likely to cover
// those of the other, so the sooner they come, the less work is wasted on these.
// The idea is that of Herbreteau and Tran, "Improving Search Order for
// Reachability Testing in Timed Automata" (2015).
type queue struct{ urgent, normal fifo }

func (q *queue) len() int { return q.urgent.len() + q.normal.len() }

func (q *queue) push(id nodeID, urgent bool) {
	if urgent && Mode != 2 {
		q.urgent.push(id)
	} else {
		q.normal.push(id)
	}
}

// maxBatch is the most nodes of a round, whose successors should fit in cache.
const maxBatch = 2048

// popBatch appends the nodes of the next round. They are a small part of all, since
// none of them can be covered by a successor of another before it is expanded.
func (q *queue) popBatch(batch []nodeID) []nodeID {
	n := max(1, min(q.len()/8, maxBatch))
	if q.urgent.len() > 0 && Mode == 1 {
		return q.urgent.pop(batch, n)
	}
	batch = q.urgent.pop(batch, n)
	return q.normal.pop(batch, n-len(batch))
}

var Mode int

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
