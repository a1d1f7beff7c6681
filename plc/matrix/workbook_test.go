package matrix_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/tempozone/tempozone/plc/matrix"
)

// workbook returns a file with a cover sheet, and rows from a column on in the sheet "Matrix".
func workbook(t testing.TB, column string, rows [][]any, change func(*excelize.File)) []byte {
	f := excelize.NewFile()
	require.NoError(t, f.SetCellStr("Sheet1", "A1", "Cover"))
	_, err := f.NewSheet("Matrix")
	require.NoError(t, err)
	for i, row := range rows {
		require.NoError(t, f.SetSheetRow("Matrix", fmt.Sprint(column, i+1), &row))
	}
	if change != nil {
		change(f)
	}
	data, err := f.WriteToBuffer()
	require.NoError(t, err)
	return data.Bytes()
}

func TestWorkbook(t *testing.T) {
	data := workbook(t, "B", [][]any{
		{"Engine interlocks"},
		{},
		{"AI", "DI", "Voting", "Tag", "Effects", nil, "Notes"},
		{nil, nil, nil, nil, "E", "F"},
		{"L1", ">5", nil, 1, "A1", nil, "both"},
		{nil, nil, nil, 2, "NA1"},
		{"Gear", nil, nil, 3, nil, "a1"},
	}, func(f *excelize.File) {
		for _, merge := range [][2]string{{"B1", "H1"}, {"B3", "B4"}, {"C3", "C4"}, {"F3", "G3"}, {"B5", "B6"}, {"F5", "G5"}} {
			require.NoError(t, f.MergeCell("Matrix", merge[0], merge[1]))
		}
		require.NoError(t, f.SetCellFormula("Matrix", "C6", "=9"))
		require.NoError(t, f.SetCellFormula("Matrix", "C7", "Neutral"))
	})
	m, err := matrix.Read("m.xlsx", data)
	require.NoError(t, err)
	assert.Equal(t, []string{"E", "F"}, m.Effects)
	assert.Equal(t, []string{"1", "both"}, []string{m.Rows[0].Tag, m.Rows[0].Notes})
	assert.Empty(t, failures(t, program(t, "E := L1 > 5 AND L1 <> 9; F := L1 > 5 AND Gear = Neutral;"), m))

	m.Rows[2].Marks["F"] = "?"
	_, err = m.Attach(program(t, ""))
	assert.ErrorContains(t, err, "cell G7")
}

func TestWorkbookFaults(t *testing.T) {
	rows := [][]any{{"DI", "E"}, {"A", "X"}}
	var bomb bytes.Buffer
	z := zip.NewWriter(&bomb)
	_, err := z.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 1 << 31})
	require.NoError(t, err)
	require.NoError(t, z.Close())
	for want, data := range map[string][]byte{
		"no sheet has a header": workbook(t, "A", rows[1:], nil),
		"both the sheets":       workbook(t, "A", rows, func(f *excelize.File) { require.NoError(t, f.SetSheetRow("Sheet1", "A2", &rows[0])) }),
		"limit":                 bomb.Bytes(),
	} {
		_, err := matrix.Read("m.xlsx", data)
		assert.ErrorContains(t, err, want)
	}
}
