// Package matrix checks PLC programs against cause-and-effect matrices.
//
// A row of a matrix is a signal, a column is an effect, and a cell holds marks,
// separated by commas:
//
//	X, N      the signal, or its negation, is a cause by itself
//	A1, NA1   the signal, or its negation, is ANDed with the others of group 1
//	T2, A1T2  an on-delay of 2 s; the members of a group that have the same
//	          delay are ANDed before one timer
//	+, -      after a mark, sets or resets a latch; reset wins
//
// Groups are ORed. A column that is no variable of the program is an auxiliary
// effect, and must be used as a row. The cause of an effect is read just after
// the last top-level statement that can write the effect. The effect's own row,
// and a latch, see the value that the effect had in the scan before.
//
// A dangerous failure is a cause without its effect, and a safe failure is an
// effect without a cause. Each effect gives two properties, "Effect:dangerous"
// and "Effect:safe", which hold if there is no such failure.
package matrix

import (
	"context"
	"fmt"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
	"github.com/tempozone/tempozone/plc"
)

// Matrix is a cause-and-effect matrix. It is read from a file, or written as a
// literal.
type Matrix struct {
	Effects []string
	Rows    []Row

	// layout and columns say where the cells are in the file, if there is one.
	layout  *table.Table
	columns map[string]table.Column
}

// Row is a signal and its marks.
type Row struct {
	// DI names a boolean. If AI names another variable, DI is a comparison such as
	// ">600" or "=Neutral".
	AI, DI string
	// Voting, such as "2oo3", counts the signals whose names are written "A|B|C".
	Voting     string
	Tag, Notes string
	// Marks holds the cells that are not empty, by effect.
	Marks map[string]string

	line int
}

// Cell is the crossing of a row, given by its index in Rows, and an effect.
type Cell struct {
	Row    int
	Effect string
}

// The columns that are no effects.
const (
	columnAI     = "AI"
	columnDI     = "DI"
	columnVoting = "VOTING"
	columnTag    = "TAG"
	columnNotes  = "NOTES"
)

// header stands for the row of the names of the columns.
const header = -1

// pos returns the position of a cell.
func (m *Matrix) pos(row int, column string) source.Pos {
	c, inFile := m.columns[column]
	switch {
	case inFile && row == header:
		return m.layout.Pos(c.Line, c)
	case inFile && m.Rows[row].line > 0:
		return m.layout.Pos(m.Rows[row].line, c)
	case row == header:
		return source.Pos{Within: "column " + column}
	}
	return source.Pos{Within: fmt.Sprintf("row %d, column %s", row+1, column)}
}

// fail unwinds to Attach with an error in a cell.
func (m *Matrix) fail(row int, column, format string, args ...any) {
	panic(source.Errorf(m.pos(row, column), format, args...))
}

// Check decides, for each effect of m in turn, that p is free of dangerous and
// of safe failures. The error is for a mistake in the matrix or the options.
func Check(ctx context.Context, p *plc.Program, m *Matrix, options plc.Options) ([]plc.Result, error) {
	monitor, err := m.Attach(p)
	if err != nil {
		return nil, err
	}
	return plc.Check(ctx, monitor.Program(), monitor.Queries(), options)
}
