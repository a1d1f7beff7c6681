package ctl

import (
	"encoding/json"
	"strconv"
)

// Verdict is the answer to a query.
type Verdict string

// The verdicts. Only Holds and Fails say anything about the property.
const (
	Holds       Verdict = "holds"
	Fails       Verdict = "fails"
	Unknown     Verdict = "unknown"     // a limit was reached, or the check was interrupted
	Unsupported Verdict = "unsupported" // the model or the query cannot be decided exactly
	Error       Verdict = "error"       // the model did something illegal; the trace leads there
)

// Outcome is what the results of networks and of PLC programs have in common.
type Outcome struct {
	Name    string  `json:"name"`
	Query   string  `json:"query"`
	Verdict Verdict `json:"verdict"`
	// Message gives the cause of a verdict other than Holds and Fails.
	Message  string   `json:"message"`
	Warnings []string `json:"warnings,omitempty"`
	// Bound is the answer to a sup or inf query, for the first of its items.
	*Bound
	// Bounds has one answer for each item, if the query has several.
	Bounds []Bound `json:"bounds,omitempty"`
	Stats  Stats   `json:"stats"`
}

// Bound is the supremum or infimum of an expression or a clock.
type Bound struct {
	Value Value `json:"value"`
	// Strict is set if Value is approached but never reached.
	Strict bool `json:"strict"`
}

// Value is an integer, or Unbounded. In JSON it is a number or "unbounded".
type Value int64

// Unbounded is the Value of what grows without limit.
const Unbounded Value = 1<<63 - 1

const unbounded = "unbounded"

// String gives the number, or "unbounded".
func (v Value) String() string {
	if v == Unbounded {
		return unbounded
	}
	return strconv.FormatInt(int64(v), 10)
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	if v == Unbounded {
		return json.Marshal(unbounded)
	}
	return json.Marshal(int64(v))
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) error {
	if string(data) == strconv.Quote(unbounded) {
		*v = Unbounded
		return nil
	}
	return json.Unmarshal(data, (*int64)(v))
}

// Stats measures a search. Queries that share one report the same figures.
type Stats struct {
	Explored int64   `json:"explored"` // symbolic states whose successors were computed
	Stored   int64   `json:"stored"`   // symbolic states kept
	Seconds  float64 `json:"seconds"`
	// Bytes is the most that the search's own tables held.
	Bytes int64 `json:"bytes,omitempty"`
	// DiscreteStates counts pairs of locations and values. Only Explore sets it.
	DiscreteStates int64 `json:"discrete_states,omitempty"`
}
