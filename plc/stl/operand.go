package stl

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// form is the way in which an operand is written.
type form uint8

const (
	literal   form = iota
	addressed      // M 1.0, DB1.DBW 2, MW [AR1, P#0.0]
	numbered       // T 1, C [#n], DB 1, FC 2
	named          // #x, "Tank".Level[2], DB1.Level
	internal       // BR, >0, STW, AR2
)

// operand is the syntax of an operand. Letters in it are the English ones.
type operand struct {
	text     string
	form     form
	constant *constant

	// area is I, Q, M, L, V, DB, DI, PI or PQ for an address, or "" for that which
	// a register names. For a numbered operand it is T, C or a kind of block.
	area   string
	bits   int
	number int      // or the offset of an address, in bits
	db     *operand // the block that an address or a name starts with
	// via holds the address or the number, or is AR1 or AR2 and is added to number.
	via *operand

	name  string
	sigil byte // '#' for a local name, '"' for a symbol, 0 for either
	path  []selector

	pointer bool // it is P# and the rest
	length  int  // of an ANY pointer, in bits
	// language is +1 if its letters are only English, and -1 if only German.
	language int
}

// selector is .name or [indexes].
type selector struct {
	name    string
	indexes []int
}

// key returns the address of a numbered operand, such as "FC1".
func (o *operand) key() string { return o.area + strconv.Itoa(o.number) }

var (
	numberedPattern = regexp.MustCompile(`^(T|C|Z|DB|DI|OB|S?F[BC]|UDT|SDB|VAT)(\d+|\[.*\])$`)
	addressPattern  = regexp.MustCompile(`^(P[IQEA]|D[BI]|[IEQAMLVP]|)([XBWD]?)(\d+(?:\.\d+)?|\[.*\])$`)
	offsetPattern   = regexp.MustCompile(`^(\d+)(?:\.([0-7]))?$`)
	anyPattern      = regexp.MustCompile(`^(.*\d\.\d)([A-Z][A-Z_5]*[A-Z])(\d+)$`)
	rootPattern     = regexp.MustCompile(`^(#?)("[^"]+"|[\pL_][\pL\d_]*)`)
	selectorPattern = regexp.MustCompile(`^(?:\.#?("[^"]+"|[\pL_][\pL\d_]*)|\[([-+\d,]+)\])`)

	english = map[string]string{"E": "I", "A": "Q", "Z": "C", "PE": "PI", "PA": "PQ", "BIE": "BR"}
	widths  = map[string]int{"": 1, "X": 1, "B": 8, "W": 16, "D": 32}

	internals = []string{
		"BR", "BIE", "OV", "OS", "UO", "==0", "<>0", ">0", "<0", ">=0", "<=0",
		"STW", "AR1", "AR2", "DBNO", "DINO", "DBLG", "DILG",
	}
)

const maxOperand = 1024

// parseOperand reads an operand from which the blanks have been taken.
func parseOperand(text string, pos source.Pos) *operand {
	if len(text) > maxOperand {
		fail(pos, "an operand is longer than the limit of %d characters", maxOperand)
	}
	o := parseUnlessConstant(strings.TrimPrefix(text, "%"))
	if o == nil {
		if k := parseConstant(text, pos); k != nil {
			return &operand{text: text, constant: k}
		}
		fail(pos, "%s is not a valid operand", text)
	}
	o.text = text
	return o
}

func parseUnlessConstant(text string) *operand {
	upper := strings.ToUpper(text)
	switch {
	case len(text) > maxOperand, upper == "TRUE", upper == "FALSE":
		return nil
	case slices.Contains(internals, upper):
		o := &operand{form: internal}
		o.setArea(upper)
		return o
	case strings.HasPrefix(upper, "P#"):
		return parsePointer(text[2:])
	}
	if o := parseBlockAddress(upper); o != nil {
		return o
	}
	if o := parseAddress(upper, false); o != nil {
		return o
	}
	return parseName(text)
}

func (o *operand) setArea(letters string) {
	o.area = letters
	if translated, ok := english[letters]; ok {
		o.area, o.language = translated, -1
	} else if slices.Contains([]string{"I", "Q", "C", "PI", "PQ", "BR"}, letters) {
		o.language = 1
	}
}

func parseBlockAddress(upper string) *operand {
	m := numberedPattern.FindStringSubmatch(upper)
	if m == nil {
		return nil
	}
	o := &operand{form: numbered}
	if o.setArea(m[1]); m[2][0] == '[' {
		return o.indirect(m[2])
	}
	n, err := strconv.ParseUint(m[2], 10, 16)
	if o.number = int(n); err != nil {
		return nil
	}
	return o
}

// parseAddress reads an address, which in a pointer may lack its area.
func parseAddress(upper string, inPointer bool) *operand {
	o := &operand{form: addressed}
	if first, rest, ok := strings.Cut(upper, "."); ok && strings.HasPrefix(rest, "DB") {
		if o.db = parseBlockAddress(first); o.db == nil {
			o.db = parseName(first)
		}
		if upper = rest; o.db == nil {
			return nil
		}
	}
	m := addressPattern.FindStringSubmatch(upper)
	if m == nil || m[1] == "P" && !inPointer {
		return nil
	}
	o.setArea(m[1])
	if o.bits = widths[m[2]]; m[3][0] == '[' {
		return o.indirect(m[3])
	}
	if o.area == "" && !inPointer || !o.setOffset(m[3], o.bits == 1) {
		return nil
	}
	return o
}

func (o *operand) setOffset(text string, withBit bool) bool {
	m := offsetPattern.FindStringSubmatch(text)
	if m == nil || withBit != (m[2] != "") {
		return false
	}
	n, err := strconv.ParseUint(m[1], 10, 16)
	bit, _ := strconv.Atoi(m[2])
	o.number = 8*int(n) + bit
	return err == nil
}

// indirect reads the brackets of o, and returns nil if they are wrong.
func (o *operand) indirect(brackets string) *operand {
	inner := brackets[1 : len(brackets)-1]
	holder, offset, _ := strings.Cut(inner, ",P#")
	if offset != "" && !o.setOffset(offset, true) {
		return nil
	}
	if o.via = parseUnlessConstant(holder); o.via == nil || o.via.via != nil || o.area == "" && offset == "" {
		return nil
	}
	o.via.text = holder
	return o
}

func parsePointer(text string) *operand {
	upper, length := strings.ToUpper(text), 0
	if m := anyPattern.FindStringSubmatch(upper); m != nil && elementary[m[2]] != nil {
		n, err := strconv.ParseUint(m[3], 10, 16)
		if upper, length = m[1], int(n)*elementary[m[2]].bits; err != nil {
			return nil
		}
	}
	o := parseAddress(upper, true)
	if o == nil {
		o = parseName(text)
	}
	if o == nil || o.via != nil {
		return nil
	}
	o.pointer, o.length = true, length
	return o
}

func parseName(text string) *operand {
	m := rootPattern.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	o := &operand{form: named, text: text, name: strings.Trim(m[2], `"`)}
	if text[0] == '#' || text[0] == '"' {
		o.sigil = text[0]
	} else if db := parseBlockAddress(strings.ToUpper(o.name)); db != nil && db.area == "DB" {
		o.db = db
	}
	var ok bool
	if o.path, ok = parsePath(text[len(m[0]):]); !ok {
		return nil
	}
	return o
}

func parsePath(text string) (path []selector, ok bool) {
	for text != "" {
		m := selectorPattern.FindStringSubmatch(text)
		if m == nil {
			return nil, false
		}
		s := selector{name: strings.Trim(m[1], `"`)}
		for index := range strings.FieldsFuncSeq(m[2], func(r rune) bool { return r == ',' }) {
			n, err := strconv.Atoi(index)
			if err != nil {
				return nil, false
			}
			s.indexes = append(s.indexes, n)
		}
		path, text = append(path, s), text[len(m[0]):]
	}
	return path, true
}
