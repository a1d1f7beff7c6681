// Package load opens a model in any format that tempozone reads.
package load

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/fms"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/ldmicro"
	"github.com/tempozone/tempozone/plc/plcopen"
	"github.com/tempozone/tempozone/plc/st"
	"github.com/tempozone/tempozone/plc/stl"
)

// Options says how to read a PLC program.
type Options struct {
	POU, Dialect string
	Symbols      string   // the symbol table of an STL program
	Inputs       []string // more variables to take as inputs
}

// Model is a file that has been read. It has a Network or a Program.
type Model struct {
	Path    string
	Network *network.Network
	Program *plc.Program
	// Cell is set if Network is that of a manufacturing cell.
	Cell *fms.Model
	// Digest is a hash of the file's bytes.
	Digest [sha256.Size]byte
}

// File reads the model in a file, whose format comes from its content and its
// extension.
func File(path string, options Options) (*Model, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(path, data)
	if err != nil {
		return nil, err
	}
	m := &Model{Path: path, Digest: sha256.Sum256(data)}
	switch detect(path, text) {
	case uppaalFormat:
		m.Network, err = uppaal.Read(path, data)
	case tckFormat:
		m.Network, err = tck.Read(path, data)
	case cellFormat:
		err = m.readCell(data)
	case stFormat:
		m.Program, err = st.Read(path, data, st.Options{POU: options.POU, Dialect: options.Dialect})
	case plcopenFormat:
		m.Program, err = plcopen.Read(path, data, plcopen.Options{POU: options.POU, Dialect: options.Dialect})
	case ldmicroFormat:
		m.Program, err = ldmicro.Read(path, data, ldmicro.Options{Dialect: options.Dialect})
	case stlFormat:
		m.Program, err = stl.ReadFile(path, stl.Options{POU: options.POU, Dialect: options.Dialect, Symbols: options.Symbols})
	default:
		err = source.Errorf(source.Pos{File: path}, "the format is not known: expected UPPAAL (.xml, .xta), TChecker (.tck), "+
			"Structured Text (.st), PLCopen (.xml), LDmicro (.ld), STL (.awl) or a cell (.yaml)")
	}
	if err == nil && m.Program != nil && len(options.Inputs) > 0 {
		m.Program, err = m.Program.WithInputs(options.Inputs...)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) readCell(data []byte) error {
	cell, err := fms.Read(m.Path, data)
	if err != nil {
		return err
	}
	if m.Cell, err = cell.Build(); err == nil {
		m.Network = m.Cell.Network()
	}
	return err
}

// Warnings returns what the reader had to say.
func (m *Model) Warnings() []string {
	if m.Program != nil {
		return m.Program.Warnings()
	}
	return m.Network.Warnings()
}

// QueryFile returns the .q file beside the model, or "" if there is none.
func (m *Model) QueryFile() string {
	stem := strings.TrimSuffix(m.Path, filepath.Ext(m.Path))
	for _, path := range []string{stem + ".q", stem + ".Q"} {
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return path
		}
	}
	return ""
}
