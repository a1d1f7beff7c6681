package lower

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Names hands out the identifiers of one scope of a file.
type Names struct {
	outer *Names
	taken map[string]int // with the last suffix that was tried for it
}

// NewNames returns a scope in which the words of a text are not available.
func NewNames(keywords string) *Names {
	n := &Names{taken: map[string]int{}}
	for word := range strings.FieldsSeq(keywords) {
		n.taken[word] = 1
	}
	return n
}

// Inner returns a scope whose names hide none of n's.
func (n *Names) Inner() *Names { return &Names{outer: n, taken: map[string]int{}} }

// Has reports whether a name is taken.
func (n *Names) Has(name string) bool { return n != nil && (n.taken[name] > 0 || n.outer.Has(name)) }

// Take returns a new identifier that is as near to name as can be.
func (n *Names) Take(name string) string {
	base := Identifier(name)
	for name = base; n.Has(name); name = base + "_" + strconv.Itoa(n.taken[base]) {
		n.taken[base] = max(n.taken[base], 1) + 1
	}
	n.taken[name] = 1
	return name
}

// Identifier spells a name with ASCII letters, digits and underscores:
// "Train(0).queue[2]" gives "Train_0_queue_2".
func Identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r == '-':
			return 'm'
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_'):
			return r
		}
		return ' '
	}, norm.NFD.String(name))
	if name = strings.Join(strings.Fields(name), "_"); name == "" || unicode.IsDigit(rune(name[0])) {
		return "v" + name
	}
	return name
}
