package source

import (
	"cmp"
	"io"
	"mime/quotedprintable"
	"strings"
)

var cardEscapes = strings.NewReplacer(`\,`, ",", `\;`, ";", `\n`, " ", `\\`, `\`)

// readCards makes a table of vCards, with a row for each person's first address and name.
func (f *File) readCards() {
	var lines []Line
	for f.In.Next() {
		line, last := string(f.In.Text), len(lines)-1
		switch {
		case last >= 0 && strings.IndexAny(line, " \t") == 0: // a long line is folded
			lines[last].Text += line[1:]
		case last >= 0 && strings.HasSuffix(lines[last].Text, "=") && strings.Contains(lines[last].Text, "QUOTED-PRINTABLE"):
			lines[last].Text += "\n" + line
		default:
			lines = append(lines, Line{line, f.In.Number})
		}
	}
	f.sheet = Rows{NewRow(1, "email", "name")}
	card, start := map[string]string{}, 0
	for _, l := range lines {
		key, value, _ := strings.Cut(l.Text, ":")
		key, settings, _ := strings.Cut(strings.ToUpper(key), ";")
		if strings.Contains(settings, "QUOTED-PRINTABLE") {
			decoded, _ := io.ReadAll(quotedprintable.NewReader(strings.NewReader(value))) // it keeps what it cannot decode
			value = strings.ToValidUTF8(string(decoded), "")
		}
		switch key = key[strings.LastIndex(key, ".")+1:]; key {
		case "BEGIN":
			card, start = map[string]string{}, l.Number+1
		case "END":
			if r := NewRow(start, card["EMAIL"], card["FN"]); len(r.Cells) > 0 {
				f.sheet = append(f.sheet, r)
			}
		case "EMAIL", "FN":
			card[key] = cmp.Or(card[key], strings.TrimSpace(cardEscapes.Replace(value)))
		}
	}
}
