package source

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// MaxDepth bounds the nesting of XML, GML and JSON.
const MaxDepth = 100

// A workbook is an .xlsx file. Its cells are read as they are stored, not as a spreadsheet would show them.
type workbook struct {
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Settings struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		Due bool `xml:"fullCalcOnLoad,attr"` // as programs ask that write formulas without their results
	} `xml:"calcPr"`
	Links []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
	Strings []richText `xml:"si"`
	Formats []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Styles []struct {
		Format int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`

	parts map[string][]byte
}

// shallow passes on XML that is not nested too deep.
type shallow struct {
	in    *xml.Decoder
	depth int
}

func (s *shallow) Token() (xml.Token, error) {
	token, err := s.in.RawToken()
	switch token.(type) {
	case xml.StartElement:
		if s.depth++; s.depth > MaxDepth {
			return nil, fmt.Errorf("it is nested deeper than the limit of %d", MaxDepth)
		}
	case xml.EndElement:
		s.depth--
	}
	return token, err
}

func decoderOf(part []byte) *xml.Decoder {
	return xml.NewTokenDecoder(&shallow{in: xml.NewDecoder(bytes.NewReader(part))})
}

// openWorkbook unpacks every member, so that each checksum is tested, and decodes what the sheets share.
func openWorkbook(members []member) (*workbook, error) {
	w, room := &workbook{parts: map[string][]byte{}}, uint64(maxArchive)
	for _, m := range members {
		if m.size > room {
			return nil, fmt.Errorf("it expands to more than the limit of %d MiB", maxArchive>>20)
		}
		in, err := m.open()
		part := bytes.NewBuffer(make([]byte, 0, m.size+bytes.MinRead))
		if err == nil {
			_, err = io.Copy(part, in)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.name, err)
		}
		w.parts[strings.ToLower(m.name)], room = part.Bytes(), room-m.size
	}
	for _, name := range []string{"workbook.xml", "_rels/workbook.xml.rels", "sharedstrings.xml", "styles.xml"} {
		if part, ok := w.parts["xl/"+name]; ok {
			if err := decoderOf(part).Decode(w); err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	if len(w.Sheets) == 0 {
		return nil, errors.New("it has no sheets")
	}
	return w, nil
}

func (w *workbook) sheet(i int) (*sheet, error) {
	for _, link := range w.Links {
		if name := strings.ToLower(link.Target); link.ID == w.Sheets[i].ID {
			if !path.IsAbs(name) {
				name = path.Join("/xl", name)
			}
			if part, ok := w.parts[name[1:]]; ok {
				return readSheet(w, decoderOf(part))
			}
		}
	}
	return nil, errors.New("a sheet is missing")
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("cannot read this as an Excel workbook (%.200w); save it again as .xlsx or CSV", err)
}

// readWorkbook takes the sheet that --sheet names or numbers, or else the only one that is visible and not empty.
func (f *File) readWorkbook(members []member) error {
	w, err := openWorkbook(members)
	if err != nil {
		return damagedWorkbook(err)
	}
	var names, filled []string
	for _, s := range w.Sheets {
		names = append(names, s.Name)
	}
	wanted := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, f.flags.Sheet) })
	if n, ok := text.Number([]byte(f.flags.Sheet)); wanted < 0 && ok && int(n) <= len(names) {
		wanted = int(n) - 1
	}
	if wanted < 0 && f.flags.Sheet != "" {
		return fmt.Errorf("the workbook has no sheet %q; it has %s", f.flags.Sheet, text.Excerpt(strings.Join(names, ", ")))
	}
	chosen := &sheet{}
	for i, name := range names {
		visible := w.Sheets[i].State == "" || w.Sheets[i].State == "visible"
		if i != wanted && (wanted >= 0 || !visible) {
			continue
		}
		s, err := w.sheet(i)
		if err != nil {
			return damagedWorkbook(fmt.Errorf("sheet %s: %w", text.Excerpt(name), err))
		}
		if len(s.rows) > 0 {
			chosen, filled = s, append(filled, name)
		}
	}
	if len(filled) > 1 {
		return undecidedSheet("workbook", "sheet", filled)
	}
	f.Workbook, f.sheet = true, chosen.table(f.flags, f.account)
	return nil
}

func undecidedSheet(whole, part string, names []string) error {
	d := &reading.Doubt{Problem: fmt.Errorf("the %s has %d %ss that could be the one", whole, len(names), part)}
	for _, name := range names {
		d.Offers = append(d.Offers, reading.As("the "+part+" "+text.Excerpt(name), "--sheet", name))
	}
	return d
}
