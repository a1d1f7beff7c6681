package matrix

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// Limits on a workbook.
const (
	maxUnzipped = 128 << 20
	maxCells    = 1 << 23 // from the first column to the last that each row uses
)

// readWorkbook returns the one visible sheet that is a matrix.
func readWorkbook(name string, data []byte) (t *table.Table, err error) {
	defer func() {
		if r := recover(); r != nil { // excelize trusts parts of the file
			err = fmt.Errorf("%v", r)
		}
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t, err = nil, source.Errorf(source.Pos{File: name}, "the workbook cannot be read: %v", err)
		}
	}()
	// With equal limits, nothing is unzipped to temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }()
	w := &workbook{File: book, name: name}
	var found string
	for _, sheet := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(sheet); !visible {
			continue
		}
		other, err := w.read(sheet)
		switch {
		case err != nil:
			return nil, err
		case other != nil && t != nil:
			return nil, source.Errorf(source.Pos{File: name}, "both the sheets %q and %q are matrices: hide one, or save each by itself", found, sheet)
		case other != nil:
			t, found = other, sheet
		}
	}
	if t == nil {
		return nil, source.Errorf(source.Pos{File: name}, "no sheet has a header of the form AI, DI, VOTING, TAG, the effects, NOTES")
	}
	return t, nil
}

type workbook struct {
	*excelize.File
	name  string
	cells int
}

func (w *workbook) count(cells int) error {
	if w.cells += cells; w.cells > maxCells {
		return fmt.Errorf("it has more than the limit of %d cells", maxCells)
	}
	return nil
}

// read returns a sheet as a table, or nil if it has no column DI.
func (w *workbook) read(sheet string) (*table.Table, error) {
	rows, hasDI, err := w.rows(sheet)
	if err != nil || !hasDI {
		return nil, err
	}
	t, err := table.New(w.name, rows, isFixedColumn)
	if err != nil {
		return nil, err
	}
	if _, ok := fixedColumn(t, columnDI); !ok {
		return nil, nil
	}
	if err := w.restoreComparisons(sheet, t); err != nil {
		return nil, err
	}
	return t, w.spreadMerges(sheet, t)
}

func (w *workbook) rows(sheet string) (all []table.Row, hasDI bool, err error) {
	rows, err := w.Rows(sheet)
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = rows.Close() }()
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err = errors.Join(err, w.count(1+len(cells))); err != nil {
			return nil, false, err
		}
		for i, cell := range cells {
			cells[i] = norm.NFC.String(cell)
			hasDI = hasDI || strings.EqualFold(strings.TrimSpace(cell), columnDI)
		}
		if len(cells) > 0 {
			all = append(all, table.Row{Line: line, Cells: cells})
		}
	}
	return all, hasDI, rows.Error()
}

// restoreComparisons puts back what was typed where a spreadsheet took a
// comparison such as =Neutral or =600 for a formula.
func (w *workbook) restoreComparisons(sheet string, t *table.Table) error {
	ai, ok := fixedColumn(t, columnAI)
	di, _ := fixedColumn(t, columnDI)
	for i, r := range t.Rows {
		if text := r.Text(di); !ok || strings.IndexAny(text, "<=>") == 0 || r.Text(ai) == "" && text != "" && text[0] != '#' {
			continue
		}
		formula, err := w.GetCellFormula(sheet, table.CellName(r.Line, di.Index))
		if err != nil {
			return err
		}
		if formula != "" {
			put(&t.Rows[i], di, "="+strings.TrimPrefix(formula, "="))
		}
	}
	return nil
}

// spreadMerges gives the text of a merged cell below the header to each cell
// that it covers.
func (w *workbook) spreadMerges(sheet string, t *table.Table) error {
	merges, err := w.GetMergeCells(sheet, true)
	if err != nil {
		return err
	}
	rows, columns := map[int]*table.Row{}, map[int]table.Column{}
	for i, r := range t.Rows {
		rows[r.Line] = &t.Rows[i]
	}
	for _, c := range t.Columns {
		columns[c.Index+1] = c
	}
	for _, merge := range merges {
		left, top, err1 := excelize.CellNameToCoordinates(merge.GetStartAxis())
		right, bottom, err2 := excelize.CellNameToCoordinates(merge.GetEndAxis())
		if err := errors.Join(err1, err2, w.count(max(0, right-left+1)*max(0, bottom-top+1))); err != nil {
			return err
		}
		first, named := columns[left]
		if rows[top] == nil || !named {
			continue
		}
		if isFixedColumn(first.Name) {
			right = left
		}
		for line := top; line <= bottom; line++ {
			for x := left; x <= right && rows[line] != nil; x++ {
				if c, named := columns[x]; named {
					put(rows[line], c, rows[top].Text(first))
				}
			}
		}
	}
	return nil
}

func put(r *table.Row, c table.Column, text string) {
	for len(r.Cells) <= c.Index {
		r.Cells = append(r.Cells, "")
	}
	r.Cells[c.Index] = text
}
