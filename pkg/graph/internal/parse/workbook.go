package parse

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// readWorkbook writes a sheet of an Excel workbook as CSV, with each cell as a spreadsheet shows it.
// The sheet is then read just as if it had been saved in that form.
func (p *parser) readWorkbook(data []byte, members []member) (_ io.Reader, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts some of a workbook's indexes
			err = damagedWorkbook(fmt.Errorf("%v", cause))
		}
	}()
	// Equal limits keep the library from unpacking private data into temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxArchive, UnzipXMLSizeLimit: maxArchive, ShortDatePattern: "yyyy-mm-dd"})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer func() { _ = book.Close() }() // it has no files
	for _, m := range members {
		if strings.HasPrefix(m.name, "xl/worksheets/") && strings.HasSuffix(m.name, ".xml") {
			if err := p.checkSheet(m); err != nil {
				return nil, damagedWorkbook(err)
			}
		}
	}
	name, err := p.chooseSheet(book)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	width, size := 0, 0
	err = eachSheetRow(book, name, func(cells []string) bool {
		rows, width, size = append(rows, cells), max(width, len(cells)), size+len(strings.Join(cells, ""))
		return 16*width*len(rows)+size <= 2*maxArchive
	})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	if 16*width*len(rows)+size > 2*maxArchive {
		return nil, fmt.Errorf("sheet %s has too many cells for the limit of %d MiB; save it as CSV", excerpt(name), 2*maxArchive>>20)
	}
	var table bytes.Buffer
	out := csv.NewWriter(&table)
	for _, cells := range rows {
		if err := out.Write(append(cells, make([]string, width-len(cells))...)); err != nil {
			return nil, err
		}
	}
	out.Flush()
	p.workbook, p.Encoding, p.Live = true, "utf-8", false
	return &table, nil
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("cannot read this as an Excel workbook (%.200w); save it again as .xlsx or CSV", err)
}

// checkSheet looks for what the library passes over in silence: XML that breaks off, and formulas with no result.
func (p *parser) checkSheet(m member) error {
	in, err := m.open()
	if err != nil {
		return err
	}
	formula, inValue := false, false
	for decoder := xml.NewDecoder(in); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == "c" && slices.Contains(token.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"}) {
				err = decoder.Skip() // its result is text, which may be empty
			}
			formula, inValue = token.Name.Local == "f" || formula && token.Name.Local != "c", token.Name.Local == "v"
		case xml.CharData:
			formula = formula && !inValue
		case xml.EndElement:
			if token.Name.Local == "c" && formula {
				p.notice("some formulas have no saved result and were read as empty; open the workbook in a spreadsheet and save it")
			}
		}
		if err != nil {
			return err
		}
	}
}

// chooseSheet returns the sheet that --sheet names or numbers, or else the only one that is visible and not empty.
func (p *parser) chooseSheet(book *excelize.File) (string, error) {
	names := book.GetSheetList()
	if p.Sheet != "" {
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, p.Sheet) }); i >= 0 {
			return names[i], nil
		}
		if n, ok := Number([]byte(p.Sheet)); ok && n > 0 && int(n) <= len(names) {
			return names[n-1], nil
		}
		return "", fmt.Errorf("the workbook has no sheet %q; it has %s", p.Sheet, excerpt(strings.Join(names, ", ")))
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		empty := true
		visible, err := book.GetSheetVisible(name)
		return err != nil || !visible || eachSheetRow(book, name, func(cells []string) bool {
			empty = strings.Join(cells, "") == ""
			return empty
		}) != nil || empty
	})
	switch len(names) {
	case 0:
		return "", errors.New("the workbook has no visible sheet with anything in it")
	case 1:
		return names[0], nil
	}
	return "", undecidedSheet("workbook", "sheet", names)
}

// eachSheetRow visits a sheet's rows, the empty ones too, until visit returns false.
func eachSheetRow(book *excelize.File, name string, visit func(cells []string) bool) error {
	rows, err := book.Rows(name)
	if err != nil {
		return err
	}
	for more := true; more && err == nil && rows.Next(); {
		var cells []string
		cells, err = rows.Columns()
		more = visit(cells)
	}
	return errors.Join(err, rows.Close())
}
