package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc/matrix"
)

// A wide matrix is shown as several tables, each with only the rows that it needs.
const (
	fewEffects, maxEffects = 8, 24 // of a table
	maxCells               = 60_000
	maxRows                = 500 // of a table
)

// table is some neighbouring columns of a matrix.
type table struct {
	Effects []effect
	Rows    []tableRow
	Left    int // the rows that are left out
	Failing bool
}

type effect struct {
	Name            string
	Dangerous, Safe *result // nil if it was not checked
}

type tableRow struct {
	Signal, Tag, Notes string
	Cells              []cell
}

// cell has an ID if it decides a failure.
type cell struct{ Mark, ID string }

func cellID(model int, m *matrix.Matrix, c matrix.Cell) string {
	return fmt.Sprintf("m%dr%de%d", model, c.Row, slices.Index(m.Effects, c.Effect))
}

// addTables shows the matrix. If it is too large, tables with failures come first.
func (s *section) addTables(m *matrix.Matrix) {
	byName := map[string]*result{}
	for _, r := range s.all {
		byName[r.name] = r
	}
	rowsOf := map[string][]int{}
	for i, r := range m.Rows {
		for name := range r.Marks {
			rowsOf[name] = append(rowsOf[name], i)
		}
	}
	var tables []*table
	for _, names := range bands(m, rowsOf) {
		t := &table{}
		for _, name := range names {
			e := effect{name, byName[name+":dangerous"], byName[name+":safe"]}
			t.Effects, t.Failing = append(t.Effects, e), t.Failing || e.Dangerous.fails() || e.Safe.fails()
		}
		tables = append(tables, t)
	}
	cells := 0
	for _, failing := range []bool{true, false} {
		for _, t := range tables {
			if t.Failing == failing && cells < maxCells {
				s.fill(t, m, rowsOf)
				s.Tables, cells = append(s.Tables, t), cells+(len(t.Rows)+3)*(len(t.Effects)+2)
			}
		}
	}
	s.TablesLeft = len(tables) - len(s.Tables)
}

func (r *result) fails() bool { return r != nil && r.Verdict == ctl.Fails }

// bands splits the effects, where it can at places that no row spans.
func bands(m *matrix.Matrix, rowsOf map[string][]int) (all [][]string) {
	lastOf := make([]int, len(m.Rows))
	for i, name := range m.Effects {
		for _, row := range rowsOf[name] {
			lastOf[row] = i
		}
	}
	start, reach := 0, 0
	for i, name := range m.Effects {
		for _, row := range rowsOf[name] {
			reach = max(reach, lastOf[row])
		}
		width, left := i+1-start, len(m.Effects)-i-1
		if left == 0 || width == maxEffects || reach <= i && width >= fewEffects && left >= fewEffects {
			all, start = append(all, m.Effects[start:i+1]), i+1
		}
	}
	return all
}

func (s *section) fill(t *table, m *matrix.Matrix, rowsOf map[string][]int) {
	marked := map[int]bool{}
	for _, e := range t.Effects {
		for _, i := range rowsOf[e.Name] {
			marked[i] = true
		}
	}
	for n, i := range slices.Sorted(maps.Keys(marked)) {
		r := m.Rows[i]
		signal := strings.Join(strings.Fields(r.AI+" "+r.DI+" "+r.Voting), " ")
		shown, decides := tableRow{Signal: clip(signal, 80), Tag: clip(r.Tag, 40), Notes: clip(r.Notes, 200)}, false
		for _, e := range t.Effects {
			id := s.deciding[matrix.Cell{Row: i, Effect: e.Name}]
			shown.Cells, decides = append(shown.Cells, cell{clip(r.Marks[e.Name], 40), id}), decides || id != ""
		}
		if n < maxRows || decides {
			t.Rows = append(t.Rows, shown)
		}
	}
	t.Left = len(marked) - len(t.Rows)
}
