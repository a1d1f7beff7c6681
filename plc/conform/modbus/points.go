package modbus

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// Table is one of the four tables of a device.
type Table string

// The tables. Inputs of the program must be in Coil or Holding, which can be written.
const (
	Coil     Table = "coil"
	Discrete Table = "discrete"
	Holding  Table = "holding"
	Input    Table = "input"
)

func (t Table) hasBits() bool { return t == Coil || t == Discrete }

// Point says where a device has a variable of the specification. A value of more
// than 16 bits takes the registers that follow too.
type Point struct {
	Name  string
	Table Table
	// Address counts from 0, as it is sent.
	Address uint16

	pos source.Pos
}

// ReadPoints reads a file with the columns name, table and address.
func ReadPoints(path string) ([]Point, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parsePoints(path, data)
}

func parsePoints(file string, data []byte) (points []Point, err error) {
	headers := []string{"name", "table", "address"}
	t, err := table.Read(file, data, func(name string) bool { return slices.Contains(headers, strings.ToLower(name)) })
	if err != nil {
		return nil, err
	}
	columns := make([]table.Column, len(headers))
	for i, header := range headers {
		k := slices.IndexFunc(t.Columns, func(c table.Column) bool { return strings.EqualFold(c.Name, header) })
		if k < 0 {
			return nil, source.Errorf(source.Pos{File: file}, "there is no column %q: the columns are name, table and address", header)
		}
		columns[i] = t.Columns[k]
	}
	for _, row := range t.Rows {
		address, err := strconv.ParseUint(row.Text(columns[2]), 10, 16)
		if err != nil {
			return nil, source.Errorf(t.Pos(row.Line, columns[2]), "%q is not an address from 0 to 65535", row.Text(columns[2]))
		}
		points = append(points, Point{
			table.Plain(row.Text(columns[0])), Table(strings.ToLower(row.Text(columns[1]))), uint16(address), t.Pos(row.Line, columns[0]),
		})
	}
	return points, nil
}
