package ta

import "github.com/tempozone/tempozone/internal/source"

// QueryKind is the temporal form of a Query.
type QueryKind uint8

// The kinds of query.
const (
	Possibly      QueryKind = iota // E<> P
	Always                         // A[] P
	PossiblyStays                  // E[] P
	Eventually                     // A<> P
	LeadsTo                        // P --> Q
	LeadsToWithin                  // P --> Q within Within
	Sup                            // sup{P}: Items
	Inf                            // inf{P}: Items
	Bounds                         // bounds{P}: Items
	Undecidable                    // statistical and game queries; Why names the kind
)

// Query is a parsed query on one Network.
type Query struct {
	Kind   QueryKind
	Text   string
	P, Q   *Expr // P is never nil, except in an Undecidable query
	Within int32
	Items  []Item
	// Cells are Local cells that the query needs. They are numbered on from the
	// network's, which parsing a query leaves as they are.
	Cells    []Cell
	Why      string
	Warnings []*source.Error
}

// Item is what a Sup, Inf or Bounds query measures: an integer, or a clock.
type Item struct {
	Text  string
	Expr  *Expr
	Clock *Place
}
