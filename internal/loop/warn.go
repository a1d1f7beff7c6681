package loop

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
)

// constants names what a PLC takes for a constant, though it looks as if the plant
// drove it. Properties can hold for that reason alone.
func (j *joiner) constants() (warnings []string) {
	for _, c := range j.plcs {
		for _, r := range c.reads {
			cell := end{cell: r.cell}
			if _, driven := j.source[cell]; r.cell < j.ownCells && !driven && !j.isSource(cell) {
				warnings = append(warnings, fmt.Sprintf("%s.%s never changes, since nothing writes %s: take that out of the plant to leave the input free",
					c.Name, r.input.Name, j.name(cell)))
			}
		}
		written := map[*ir.Var]bool{}
		ir.Walk(c.Program.Body, func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { written[v] = true }) })
		for i, cell := range j.plant.Cells[:j.ownCells] {
			if cell.Owner != ta.Global || cell.Storage != ta.Stored || !j.isSource(end{cell: i}) ||
				slices.ContainsFunc(c.reads, func(r reading) bool { return r.cell == i }) {
				continue
			}
			if e, ok := c.variable(cell.Name); ok && e.v.Class == ir.Memory && !written[e.v] {
				warnings = append(warnings, fmt.Sprintf("%s never changes: it is not an input, so %s does not drive it", j.name(e), j.name(end{cell: i})))
			}
		}
	}
	return warnings
}
