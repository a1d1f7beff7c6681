package stl

import (
	"encoding/binary"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// constant is a literal.
type constant struct {
	text  string
	value int64 // an integer with its sign, or the bits of anything else
	bits  int   // 0 if it does not fit in an accumulator
	real  bool
	whole bool   // it is a decimal integer, which a REAL can take
	bytes []byte // of a string, or a date and time
}

var (
	integerPattern = regexp.MustCompile(`^[+-]?\d+$`)
	realPattern    = regexp.MustCompile(`^[+-]?\d+(\.\d*)?(E[+-]?\d+)?$`)
)

// radixes gives the base and the width of the constants with each prefix.
var radixes = map[string]struct{ base, bits int }{
	"B#16": {16, 8}, "W#16": {16, 16}, "DW#16": {16, 32}, "16": {16, 32}, "2": {2, 32},
	"BYTE#16": {16, 8}, "WORD#16": {16, 16}, "DWORD#16": {16, 32},
}

// parseConstant returns nil if text does not look like a constant, and fails if
// it is a bad one.
func parseConstant(text string, pos source.Pos) *constant {
	k := &constant{text: text}
	upper := strings.ToUpper(text)
	cut := strings.LastIndexByte(upper, '#')
	ok := true
	switch {
	case strings.HasPrefix(text, "'"):
		ok = k.characters(text)
	case upper == "TRUE" || upper == "FALSE":
		k.value, k.bits = int64(ir.Truth(upper == "TRUE")), 1
	case integerPattern.MatchString(upper):
		if ok = k.integer(upper); k.value >= math.MinInt16 && k.value <= math.MaxInt16 {
			k.bits = 16
		}
	case realPattern.MatchString(upper):
		f, err := strconv.ParseFloat(upper, 32)
		k.value, k.bits, k.real, ok = int64(math.Float32bits(float32(f))), 32, true, err == nil
	case cut > 0 && !strings.HasPrefix(upper, "P#") && !strings.ContainsAny(upper, `["`):
		ok = k.typed(upper[:cut], strings.ReplaceAll(upper[cut+1:], "_", ""))
	default:
		return nil
	}
	if !ok {
		fail(pos, "%s is not a valid constant, or is out of range", text)
	}
	return k
}

func (k *constant) integer(digits string) bool {
	n, err := strconv.ParseInt(digits, 10, 64)
	k.value, k.bits, k.whole = n, 32, true
	return err == nil && n >= math.MinInt32 && n <= math.MaxUint32
}

func (k *constant) typed(prefix, text string) bool {
	if r, ok := radixes[prefix]; ok {
		n, err := strconv.ParseUint(text, r.base, r.bits)
		k.value, k.bits = int64(n), r.bits
		return err == nil
	}
	switch prefix {
	case "L", "DINT":
		return k.integer(text)
	case "B":
		return k.byteList(text)
	case "C":
		n, err := strconv.ParseUint(text, 10, 16)
		k.value, k.bits = int64(bcd(int(n))), 16
		return err == nil && n <= maxCount
	case "T", "TIME":
		d, ok := parseDuration(text)
		k.value, k.bits = d.Milliseconds(), 32
		return ok && k.value == int64(int32(k.value))
	case "S5T", "S5TIME":
		return k.s5Time(text)
	}
	return k.calendar(prefix, text)
}

func parseDuration(text string) (time.Duration, bool) {
	d, err := ir.ParseDuration("T#" + text)
	return d, err == nil
}

// timeBases holds the units of an S5TIME.
var timeBases = [...]time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second, 10 * time.Second}

// s5Time takes the finest base that fits, and rounds down.
func (k *constant) s5Time(text string) bool {
	d, ok := parseDuration(text)
	for i, base := range timeBases {
		if ok && d >= 0 && d/base <= maxCount {
			k.value, k.bits = int64(i<<12|bcd(int(d/base))), 16
			return true
		}
	}
	return false
}

func bcd(n int) int { return n/100%10<<8 | n/10%10<<4 | n%10 }

func (k *constant) byteList(text string) bool {
	for part := range strings.SplitSeq(strings.TrimSuffix(strings.TrimPrefix(text, "("), ")"), ",") {
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil {
			return false
		}
		k.value, k.bits = k.value<<8|int64(n), k.bits+8
	}
	return k.bits == 16 || k.bits == 32
}

func (k *constant) calendar(prefix, text string) bool {
	const date, clock = "2006-1-2", "15:4:5"
	epoch := time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC)
	switch prefix {
	case "D", "DATE":
		t, err := time.Parse(date, text)
		k.value, k.bits = int64(t.Sub(epoch)/(24*time.Hour)), 16
		return err == nil && k.value >= 0 && k.value <= math.MaxUint16
	case "TOD", "TIME_OF_DAY":
		t, err := time.Parse(date+" "+clock, "1990-1-1 "+text)
		k.value, k.bits = t.Sub(epoch).Milliseconds(), 32
		return err == nil
	case "DT", "DATE_AND_TIME":
		t, err := time.Parse(date+"-"+clock, text)
		if err != nil {
			t, err = time.Parse(date[2:]+"-"+clock, text)
		}
		ms := t.Nanosecond() / 1e6
		for _, n := range []int{t.Year() % 100, int(t.Month()), t.Day(), t.Hour(), t.Minute(), t.Second(), ms / 10, ms%10*10 + int(t.Weekday()) + 1} {
			k.bytes = append(k.bytes, byte(bcd(n)))
		}
		return err == nil
	}
	return false
}

var escapes = map[rune]byte{'$': '$', '\'': '\'', 'L': '\n', 'l': '\n', 'P': '\f', 'p': '\f', 'R': '\r', 'r': '\r', 'T': '\t', 't': '\t'}

func (k *constant) characters(text string) bool {
	if len(text) < 2 || !strings.HasSuffix(text, "'") {
		return false
	}
	k.bytes = []byte{}
	for runes := []rune(text[1 : len(text)-1]); len(runes) > 0; runes = runes[1:] {
		b, ok := charmap.Windows1252.EncodeRune(runes[0])
		if b == '$' && len(runes) > 1 {
			runes = runes[1:]
			if b, ok = escapes[runes[0]]; !ok && len(runes) > 1 {
				n, err := strconv.ParseUint(string(runes[:2]), 16, 8)
				b, ok, runes = byte(n), err == nil, runes[1:]
			}
		}
		if !ok {
			return false
		}
		k.bytes, k.value = append(k.bytes, b), k.value<<8|int64(b)
	}
	if len(k.bytes) <= 4 {
		k.bits = [...]int{8, 8, 16, 32, 32}[len(k.bytes)]
	}
	return true
}

// valueFor returns the bits of k as a value of the scalar type t.
func (k *constant) valueFor(t *dataType, pos source.Pos) int64 {
	if t.scalar == ir.Real && k.whole {
		return int64(math.Float32bits(float32(k.value)))
	}
	if t.scalar == nil || k.bits == 0 || k.real && t.bits != 32 || k.value >= 1<<t.bits || k.value < -1<<t.bits/2 {
		fail(pos, "%s does not fit the type %s", k.text, t.name)
	}
	return k.value
}

// bytesFor returns k as a variable of type t holds it.
func (k *constant) bytesFor(t *dataType, pos source.Pos) []byte {
	switch isText := strings.HasPrefix(k.text, "'"); {
	case t.name == "STRING" && isText && len(k.bytes) <= t.bits/8-2:
		return append([]byte{byte(t.bits/8 - 2), byte(len(k.bytes))}, k.bytes...)
	case (t.name == "DT" || t.name == "DATE_AND_TIME") && !isText && k.bytes != nil:
		return k.bytes
	}
	return binary.BigEndian.AppendUint32(nil, uint32(k.valueFor(t, pos)))[4-(t.bits+7)/8:]
}
