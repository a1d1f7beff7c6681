package stl

import (
	"encoding/csv"
	"strings"
	"unicode"

	"github.com/tempozone/tempozone/internal/source"
)

// symbol is a line of a symbol table.
type symbol struct {
	name, comment string
	address       *operand
	typ           *dataType // nil unless it is elementary
	pos           source.Pos
}

// symbolTable finds symbols by their names, whatever the case, and by addresses.
type symbolTable struct {
	list      []*symbol
	byName    map[string]*symbol
	byAddress map[string]*symbol
}

// The columns of a line of an .asc file, after "126,".
const (
	ascName    = 24
	ascAddress = 12
	ascType    = 10
)

// parseSymbols reads an .asc or .sdf table. It tells them apart line by line.
func parseSymbols(name, text string) symbolTable {
	t := symbolTable{byName: map[string]*symbol{}, byAddress: map[string]*symbol{}}
	pos := source.Pos{File: name}
	for line := range strings.Lines(text) {
		pos.Line++
		if strings.Trim(line, " \t\n,;\"") == "" {
			continue
		}
		cells := splitSymbol(strings.TrimSuffix(line, "\n"), pos)
		cell := func(i int) string {
			if i < len(cells) {
				return strings.TrimSpace(cells[i])
			}
			return ""
		}
		if cell(0) == "" || cell(1) == "" {
			continue // STEP 7 exports unfinished lines too
		}
		s := &symbol{name: cell(0), comment: cell(3), typ: elementary[strings.ToUpper(cell(2))], pos: pos}
		s.address = parseUnlessConstant(strings.TrimPrefix(withoutBlanks(cell(1)), "%"))
		t.add(s, cell(1))
	}
	return t
}

func withoutBlanks(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsSpace), "")
}

func splitSymbol(line string, pos source.Pos) []string {
	if columns, ok := strings.CutPrefix(strings.TrimLeft(line, " \t"), "126,"); ok {
		var cells []string
		rest := []rune(columns)
		for _, width := range []int{ascName, ascAddress, ascType, len(rest)} {
			width = min(width, len(rest))
			cells, rest = append(cells, string(rest[:width])), rest[width:]
		}
		return cells
	}
	for _, separator := range ",;\t" {
		r := csv.NewReader(strings.NewReader(strings.TrimSpace(line)))
		r.Comma, r.TrimLeadingSpace = separator, separator != '\t'
		if cells, err := r.Read(); err == nil && len(cells) >= 2 {
			return cells
		}
	}
	// STEP 7 does not double the quotes in a comment.
	if cells := strings.SplitN(strings.Trim(line, ` "`), `","`, 4); len(cells) == 4 {
		return cells
	}
	fail(pos, `expected a symbol: "name","address","type","comment", or a line that starts with 126,`)
	return nil
}

func (t *symbolTable) add(s *symbol, address string) {
	o := s.address
	if o == nil || o.form != addressed && o.form != numbered || o.via != nil || o.pointer || o.db != nil {
		fail(s.pos, "the address %q of %s is not valid", address, s.name)
	}
	if other := t.find(s.name); other != nil {
		fail(s.pos, "the symbol %s is defined twice, first on line %d", s.name, other.pos.Line)
	}
	o.text = o.key()
	if o.form == addressed {
		o.text = addressText(o.area, o.number, o.bits)
		if s.typ == nil || s.typ.scalar == nil || s.typ.bits != o.bits {
			s.typ = plain[o.bits]
		}
	}
	t.list, t.byName[strings.ToUpper(s.name)] = append(t.list, s), s
	if t.byAddress[o.text] == nil {
		t.byAddress[o.text] = s
	}
}

func (t *symbolTable) find(name string) *symbol { return t.byName[strings.ToUpper(name)] }

// title returns the symbol of an address, or else the address.
func (t *symbolTable) title(address string) string {
	if s := t.byAddress[address]; s != nil {
		return s.name
	}
	return address
}

func (t *symbolTable) names() []string {
	names := make([]string, len(t.list))
	for i, s := range t.list {
		names[i] = s.name
	}
	return names
}
