package table

import "strings"

const formulaStarts = "=+-@\t\r"

// Inert returns a user's text as a cell that a spreadsheet will not take for a
// formula.
func Inert(text string) string {
	if text != "" && strings.Contains(formulaStarts, text[:1]) {
		return "'" + text
	}
	return text
}

// Plain undoes Inert.
func Plain(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.Contains(formulaStarts, cell[1:2]) {
		return cell[1:]
	}
	return cell
}
