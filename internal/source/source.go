// Package source is what every reader shares: positions, errors that carry
// them, the decoding of text files, and suggestions for misspelt names.
package source

import (
	"fmt"
	"strconv"
	"strings"
)

// Pos is a place in a user's file. Parts that are not known are zero.
type Pos struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`   // from 1
	Column int    `json:"column,omitempty"` // from 1, in characters
	// Within names the enclosing part, such as "template Train" or "rung 4".
	Within string `json:"within,omitempty"`
}

// String gives "file:line:column: within", less the parts that are not known.
func (p Pos) String() string {
	var parts []string
	if p.File != "" {
		parts = append(parts, p.File)
	}
	if p.Line > 0 {
		parts = append(parts, strconv.Itoa(p.Line))
		if p.Column > 0 {
			parts = append(parts, strconv.Itoa(p.Column))
		}
	}
	s := strings.Join(parts, ":")
	if s != "" && p.Within != "" {
		s += ": "
	}
	return s + p.Within
}

// Error is a fault in a user's input, or a warning about it.
type Error struct {
	Pos   Pos
	Cause string
}

// Error gives "file:line:column: cause".
func (e *Error) Error() string {
	if at := e.Pos.String(); at != "" {
		return at + ": " + e.Cause
	}
	return e.Cause
}

// Errorf returns an Error at pos.
func Errorf(pos Pos, format string, args ...any) *Error {
	return &Error{Pos: pos, Cause: fmt.Sprintf(format, args...)}
}

// Catch is deferred by a parser that unwinds with panic(*Error). It stores
// that error in *err, and lets every other panic go on.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case *Error:
		*err = r
	default:
		panic(r)
	}
}
