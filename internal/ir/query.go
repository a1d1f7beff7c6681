package ir

import "time"

// QueryKind is the temporal form of a Query.
type QueryKind uint8

// The kinds of query. Their expressions are read at the end of each scan.
const (
	Possibly      QueryKind = iota // E<> P
	Always                         // A[] P
	PossiblyStays                  // E[] P
	Eventually                     // A<> P
	LeadsTo                        // P --> Q
	// LeadsToWithin fails if some scan has P, and a scan more than Within later is
	// reached with Q false in every scan before it, back to and including the first.
	LeadsToWithin
	Sup // sup{P}: Q, for an integer or a duration Q
	Inf // inf{P}: Q
)

// Query is a parsed query on one Program.
type Query struct {
	Kind       QueryKind
	Name, Text string
	P, Q       *Expr
	Within     time.Duration
	// Premise, if not nil, is what must occur for the query to say anything: the
	// left side of an imply or a leads-to.
	Premise *Expr
	// Show, if not nil, is what a timing diagram shows first, in place of the
	// variables of P and Q. They may be hidden ones.
	Show []*Var
}

// QueryHandle is the underlying type of plc.Query.
type QueryHandle = struct{ query *Query }

// QueryOf returns the representation of a plc.Query.
func QueryOf[H ~QueryHandle](h H) *Query { return QueryHandle(h).query }

// WrapQuery returns q as a plc.Query.
func WrapQuery[H ~QueryHandle](q *Query) H { return H(QueryHandle{q}) }

// Run is a stretch of scans with the same inputs.
type Run struct {
	Scans int64
	// Gap is the time before each of them, but for the first scan of all, which
	// is at time 0.
	Gap time.Duration
	// Inputs holds the inputs that change. The others are as in the run before,
	// or Init at first.
	Inputs map[*Var]Value
	// Free holds what Free statements give, by the variable that they write. The
	// others leave their variable as it is.
	Free map[*Var]Value
}

// Stimulus is what a program's surroundings do, from the first scan on.
type Stimulus struct {
	Runs []Run
	// Loop is the number of runs at the end that repeat for ever.
	Loop int
}
