package conform

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// clock is the time stamps of a table.
type clock struct {
	*table.Table
	columns []table.Column // the date, if it has one of its own, and the time
	unit    time.Duration  // that the header names, or 0
}

func unitOf(word string) time.Duration {
	switch word {
	case "s", "sec", "secs", "seconds":
		return time.Second
	case "ms", "msec", "millis", "milliseconds":
		return time.Millisecond
	case "us", "µs", "μs", "microseconds":
		return time.Microsecond
	case "ns", "nanoseconds":
		return time.Nanosecond
	}
	return 0
}

// clockName takes a header such as "Time stamp (ms)" apart. Its kind is "time",
// "date", or "" for any other column.
func clockName(header string) (kind string, unit time.Duration) {
	words := strings.FieldsFunc(strings.ToLower(header), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) > 0 {
		last := words[len(words)-1]
		if unit = unitOf(last); unit != 0 || last == "utc" {
			words = words[:len(words)-1]
		}
	}
	switch strings.Join(words, "") {
	case "time", "t", "ts", "timestamp", "datetime", "elapsed", "elapsedtime", "zeit", "uhrzeit", "zeitstempel":
		return "time", unit
	case "date", "datum":
		return "date", 0
	case "":
		if unit != 0 {
			return "time", unit
		}
	}
	return "", 0
}

func isClock(header string) bool {
	kind, _ := clockName(header)
	return kind != ""
}

func findClock(t *table.Table, isSignal func(string) bool) (*clock, error) {
	c := &clock{Table: t}
	for _, want := range []string{"date", "time"} {
		for _, column := range t.Columns {
			if kind, unit := clockName(column.Name); kind == want && !isSignal(column.Name) {
				c.columns, c.unit = append(c.columns, column), unit
				break
			}
		}
	}
	switch {
	case len(c.columns) == 0:
		return nil, source.Errorf(source.Pos{File: t.File}, `the log has no column of time stamps, such as "time" or "time (ms)"`)
	case len(t.Rows) == 0:
		return nil, source.Errorf(source.Pos{File: t.File}, "the log has no samples")
	}
	return c, nil
}

func (c *clock) pos(row table.Row) source.Pos { return c.Pos(row.Line, c.columns[len(c.columns)-1]) }

func (c *clock) text(row table.Row) string {
	if len(c.columns) == 1 {
		return row.Text(c.columns[0])
	}
	return row.Text(c.columns[0]) + " " + row.Text(c.columns[1])
}

// form reads time stamps of one form.
type form func(text string) (time.Time, error)

// times returns the time of each row since the first. All have the first row's form.
func (c *clock) times() ([]time.Duration, error) {
	forms, err := c.forms()
	if err != nil {
		return nil, err
	}
	var times []time.Duration
	for _, read := range forms {
		switch these, fault := c.read(read); {
		case fault != nil:
			err = cmp.Or(err, fault)
		case times != nil && !slices.Equal(times, these):
			return nil, source.Errorf(c.pos(c.Rows[0]), "the dates do not show whether the day or the month comes first: write them as 2024-01-31")
		default:
			times = these
		}
	}
	if times == nil {
		return nil, err
	}
	return times, nil
}

func (c *clock) read(read form) ([]time.Duration, error) {
	times := make([]time.Duration, len(c.Rows))
	var first time.Time
	for i, row := range c.Rows {
		t, err := read(c.text(row))
		if err != nil {
			return nil, source.Errorf(c.pos(row), "%q is not a time stamp like the first, %q", c.text(row), c.text(c.Rows[0]))
		}
		if i == 0 {
			first = t
		}
		if times[i] = t.Sub(first); times[i] > maxTime {
			return nil, source.Errorf(c.pos(row), "the log is longer than the limit of 20 years")
		}
	}
	return times, nil
}

// forms returns the forms that the first time stamp can have.
func (c *clock) forms() ([]form, error) {
	first, last := c.text(c.Rows[0]), c.text(c.Rows[len(c.Rows)-1])
	if _, err := readNumber(first, time.Nanosecond); err == nil && (c.unit != 0 || !strings.ContainsFunc(last, unicode.IsLetter)) {
		unit, err := c.numberUnit()
		return []form{func(text string) (time.Time, error) { return readNumber(text, unit) }}, err
	}
	all := []form{readDuration}
	for _, date := range []string{"", "2006-1-2T", "2006-1-2 ", "2006-1-2-", "2006/1/2 ", "2.1.2006 ", "1/2/2006 ", "2/1/2006 "} {
		for _, rest := range []string{"15:04:05", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05 Z07:00", "3:04:05 PM"} {
			all = append(all, func(text string) (time.Time, error) {
				return time.Parse(date+rest, text[strings.IndexByte(text, '#')+1:]) // after DT# or TOD#
			})
		}
	}
	all = slices.DeleteFunc(all, func(read form) bool {
		_, err := read(first)
		return err != nil
	})
	if len(all) == 0 {
		return nil, source.Errorf(c.pos(c.Rows[0]), "%q is not a time stamp such as 250ms, 0.25, 12:00:00.250 or 2024-01-31 12:00:00.250", first)
	}
	return all, nil
}

// numberUnit returns the unit of plain numbers: that of the header, that which makes
// them a Unix time of this age, or seconds if some have a fraction.
func (c *clock) numberUnit() (time.Duration, error) {
	whole, _, _ := strings.Cut(strings.Replace(c.text(c.Rows[0]), ",", ".", 1), ".")
	switch digits := len(whole); {
	case c.unit != 0:
		return c.unit, nil
	case digits >= 10 && digits%3 == 1 && digits <= 19:
		return [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[(digits-10)/3], nil
	case len(c.Rows) == 1 || slices.ContainsFunc(c.Rows, func(row table.Row) bool { return strings.ContainsAny(c.text(row), ".,") }):
		return time.Second, nil
	}
	column := c.columns[len(c.columns)-1]
	return 0, source.Errorf(c.Pos(column.Line, column), `the times have no unit: name the column "time (ms)" or "time (s)"`)
}

// readNumber reads a decimal number of units exactly, which a float64 would not.
func readNumber(text string, unit time.Duration) (time.Time, error) {
	text = strings.Replace(text, ",", ".", 1)
	if f, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, "eE") {
		text = strconv.FormatFloat(f, 'f', -1, 64)
	}
	if text == "" || strings.ContainsFunc(text, unicode.IsLetter) {
		return time.Time{}, errors.New("not a number")
	}
	d, err := time.ParseDuration(text + strings.TrimPrefix(unit.String(), "1"))
	return time.Unix(0, int64(d)), err
}

func readDuration(text string) (time.Time, error) {
	d, err := ir.ParseDuration(text)
	return time.Unix(0, int64(d)), err
}
