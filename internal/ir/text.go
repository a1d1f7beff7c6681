package ir

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Format returns v as tables show it: 0 or 1 for a boolean, a decimal number, an
// enumerator's name, or a duration such as "T#1m30s".
func (t *Type) Format(v Value) string {
	for _, e := range t.Enum {
		if e.Value == v {
			return e.Name
		}
	}
	switch {
	case t.Kind == Duration:
		return "T#" + FormatDuration(time.Duration(v))
	case t.Kind == Floating:
		return strconv.FormatFloat(v.Float(), 'g', -1, t.Bits)
	case t.Signed:
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatUint(uint64(v), 10)
}

// Parse reads what Format writes, and also TRUE and FALSE, integers such as
// 16#FF, and a duration without its "T#".
func (t *Type) Parse(text string) (Value, error) {
	text = strings.TrimSpace(text)
	if v, ok := t.parse(text); ok {
		return v, nil
	}
	want := "a value of type " + t.Name
	switch {
	case t.Kind == Boolean:
		want = "0, 1, TRUE or FALSE"
	case t.Kind == Duration:
		want = "a duration such as 500ms"
	case len(t.Enum) > 0:
		want += ", such as " + t.Enum[0].Name
	}
	return 0, fmt.Errorf("%q is not %s", text, want)
}

func (t *Type) parse(text string) (Value, bool) {
	for _, e := range t.Enum {
		if strings.EqualFold(e.Name, text) {
			return e.Value, true
		}
	}
	switch t.Kind {
	case Duration:
		d, err := ParseDuration(text)
		return Value(d), err == nil
	case Floating:
		f, err := strconv.ParseFloat(text, t.Bits)
		return t.FromFloat(f), err == nil
	case Boolean:
		if truth := strings.EqualFold(text, "true"); truth || strings.EqualFold(text, "false") {
			return Truth(truth), true
		}
	}
	if prefix, digits, based := strings.Cut(text, "#"); based {
		base, err := strconv.Atoi(prefix)
		n, err2 := strconv.ParseUint(strings.ReplaceAll(digits, "_", ""), base, t.Bits)
		return t.Wrap(Value(n)), err == nil && err2 == nil
	}
	if whole, fraction, _ := strings.Cut(text, "."); fraction == "0" || fraction == "00" {
		text = whole // spreadsheets add these; ".000" may be a thousands mark, and is refused
	}
	if t.Signed {
		n, err := strconv.ParseInt(text, 10, t.Bits)
		return Value(n), err == nil
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, t.Bits)
	return Value(n), err == nil
}

var durationUnits = []struct {
	name string
	size time.Duration
}{
	{"d", 24 * time.Hour}, {"h", time.Hour}, {"m", time.Minute}, {"s", time.Second},
	{"ms", time.Millisecond}, {"us", time.Microsecond}, {"ns", time.Nanosecond},
}

// FormatDuration returns d as Structured Text spells it after "T#": "1m30s".
func FormatDuration(d time.Duration) string {
	var b strings.Builder
	rest := uint64(d)
	if d < 0 {
		b.WriteByte('-')
		rest = -rest
	}
	for _, u := range durationUnits {
		if n := rest / uint64(u.size); n > 0 || d == 0 && u.size == time.Second {
			b.WriteString(strconv.FormatUint(n, 10) + u.name)
		}
		rest %= uint64(u.size)
	}
	return b.String()
}

var (
	durationPrefix = regexp.MustCompile(`^l?t(ime)?#`)
	durationPart   = regexp.MustCompile(`^(\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})(ms|us|ns|d|h|m|s)`)
	durationSpell  = strings.NewReplacer("_", "", " ", "", "µ", "u", "μ", "u", "min", "m")
)

// ParseDuration reads a duration such as "500ms", "1.5s" or "T#1h_30m".
func ParseDuration(text string) (time.Duration, error) {
	rest := durationPrefix.ReplaceAllString(durationSpell.Replace(strings.ToLower(text)), "")
	rest, negative := strings.CutPrefix(rest, "-")
	sum := new(big.Rat)
	if rest == "0" {
		return 0, nil
	}
	for first := true; first || rest != ""; first = false {
		m := durationPart.FindStringSubmatch(rest)
		if m == nil {
			return 0, fmt.Errorf("%q is not a duration such as 500ms", text)
		}
		n, _ := new(big.Rat).SetString(m[1])
		for _, u := range durationUnits {
			if u.name == m[2] {
				sum.Add(sum, n.Mul(n, big.NewRat(int64(u.size), 1)))
			}
		}
		rest = rest[len(m[0]):]
	}
	ns := new(big.Int).Quo(sum.Num(), sum.Denom())
	if !ns.IsInt64() {
		return 0, fmt.Errorf("%q is longer than the limit of %s", text, FormatDuration(math.MaxInt64))
	}
	if negative {
		ns.Neg(ns)
	}
	return time.Duration(ns.Int64()), nil
}

// String returns "any", "10ms" or "5ms..20ms".
func (c Cycle) String() string {
	switch {
	case c.Any():
		return "any"
	case c.Fixed():
		return FormatDuration(c.Min)
	}
	return FormatDuration(c.Min) + ".." + FormatDuration(c.Max)
}

// Allows reports whether gap may lie between two scans.
func (c Cycle) Allows(gap time.Duration) bool {
	return gap > 0 && (c.Any() || c.Min <= gap && gap <= c.Max)
}
