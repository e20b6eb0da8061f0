package graph_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

// zipOf packs files given as a name and then the contents.
func zipOf(files ...string) string {
	return written(func(w io.Writer) error {
		z := zip.NewWriter(w)
		for file := range slices.Chunk(files, 2) {
			must(io.WriteString(must(z.Create(file[0])), file[1]))
		}
		return z.Close()
	})
}

func tarOf(files ...string) string {
	return written(func(w io.Writer) error {
		t := tar.NewWriter(w)
		for file := range slices.Chunk(files, 2) {
			must(0, t.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
			must(io.WriteString(t, file[1]))
		}
		return t.Close()
	})
}

// declaring is a zip archive whose one file claims a size.
func declaring(size uint64, contents string) string {
	return written(func(w io.Writer) error {
		z := zip.NewWriter(w)
		must(io.WriteString(must(z.CreateRaw(&zip.FileHeader{Name: "g.txt", UncompressedSize64: size, CompressedSize64: uint64(len(contents))})), contents))
		return z.Close()
	})
}

// workbookOf packs two sheets, First and Second, given the XML of their rows, and after a | of any merged cells.
// The shared strings are Pupil, Choice 1 and Choice 2.
func workbookOf(first, second string) string {
	const (
		schemas = "http://schemas.openxmlformats.org/"
		main    = ` xmlns="` + schemas + `spreadsheetml/2006/main"`
		kinds   = schemas + "officeDocument/2006/relationships"
	)
	sheet := func(rows string) string {
		rows, merges, _ := strings.Cut(rows, "|")
		return "<worksheet" + main + "><sheetData>" + rows + "</sheetData><mergeCells>" + merges + "</mergeCells></worksheet>"
	}
	relation := func(id, kind, target string) string {
		return `<Relationship Id="` + id + `" Type="` + kinds + "/" + kind + `" Target="` + target + `"/>`
	}
	relations := `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	return zipOf(
		"[Content_Types].xml", `<Types xmlns="`+schemas+`package/2006/content-types"/>`,
		"_rels/.rels", relations+relation("w", "officeDocument", "xl/workbook.xml")+"</Relationships>",
		"xl/_rels/workbook.xml.rels", relations+relation("a", "worksheet", "worksheets/sheet1.xml")+relation("b", "worksheet", "worksheets/sheet2.xml")+"</Relationships>",
		"xl/workbook.xml", "<workbook"+main+` xmlns:r="`+kinds+`"><sheets><sheet name="First" sheetId="1" r:id="a"/><sheet name="Second" sheetId="2" r:id="b"/></sheets>`+
			`<calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="&quot;P&quot;0000"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="1"/><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml", "<sst"+main+"><si><t>Pupil</t></si><si><r><t>Choice</t></r><r><t> 1</t></r></si><si><t>Choice 2</t></si></sst>",
		"xl/worksheets/sheet1.xml", sheet(first), "xl/worksheets/sheet2.xml", sheet(second))
}

const (
	choiceRows = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c r="D2" t="s"><v>2</v></c></row>` +
		`<row r="3"><c r="B3" t="inlineStr"><is><t>Lee, Al</t></is></c><c r="C3"><v>7.0</v></c><c r="D3" t="str"><f>"x"</f><v>x</v></c></row>` +
		`<row r="5"><c r="B5" t="inlineStr"><is><t>Bo</t></is></c><c r="D5"><v>7</v></c></row>`
	rowsChosen = "7-Bo|7-Lee, Al|Lee, Al-x"
	hiddenRows = pairRow + `<row hidden="1"><c><v>2</v></c><c><v>3</v></c></row>`
	pairRow    = `<row><c><v>1</v></c><c><v>2</v></c></row>`
)

func textRows(rows ...string) string {
	const before, after = `<c t="inlineStr"><is><t>`, `</t></is></c>`
	return "<row>" + before + strings.NewReplacer(",", after+before, "\n", after+"</row><row>"+before).Replace(strings.Join(rows, "\n")) + after + "</row>"
}

// withWrongChecksum changes the checksum that a zip archive's directory has for its first member.
func withWrongChecksum(archive string) string {
	changed := []byte(archive)
	changed[strings.Index(archive, "PK\x01\x02")+16]++
	return string(changed)
}

var archiveCases = []readCase{
	{name: "a zip with notes", text: zipOf("g/README.txt", "a b\n", "g/g.sif", "b pp a c\n", "__MACOSX/g/._g.sif", "x"), want: pathABC, notice: "g/g.sif"},
	{name: "KONECT's tar", text: gzipped(tarOf("g/meta.g", "x", "g/out.g", "% sym\n1 2\n2 3\n", "g/ent.g.name", "a\n", "g/README.g", "x")), want: path123},
	{name: "edges beside nodes", text: zipOf("nodes.csv", "id\n1\n", "edges.csv", "1,2\n2,3\n"), want: path123},
	{name: "a gzip in a zip", text: zipOf("g.txt.gz", gzipped("1 2\n2 3\n")), want: path123},
	{name: "only notes", text: zipOf("README", "a b\n"), err: "only notes"},
	{name: "a zip in a zip", text: zipOf("g.zip", zipOf("g.txt", "1 2\n")), err: "within an archive"},
	{name: "a tar cut off", text: tarOf("g.txt", "1 2\n2 3\n")[:516], err: "cut off"},
	{name: "a file that expands too far", text: declaring(1<<40, "1 2\n"), err: "limit"},
	{name: "a file larger than it claims", text: declaring(4, "1 2\n2 3\n"), err: "zip"},
	{name: "OpenDocument", text: zipOf("mimetype", "x", "content.xml", "x"), err: "save it as .xlsx"},
	{name: "a sheet of a text file", text: "1 2\n", opts: graph.Options{Sheet: "First"}, err: "neither"},

	{name: "a workbook", text: workbookOf("", choiceRows), want: rowsChosen},
	{name: "a workbook in a zip", text: zipOf("b.xlsx", workbookOf(choiceRows, "")), want: rowsChosen},
	{name: "two sheets", text: workbookOf(choiceRows, pairRow), err: "--sheet First or --sheet Second"},
	{name: "a sheet by name", text: workbookOf(choiceRows, pairRow), opts: graph.Options{Sheet: "second"}, want: "1-2"},
	{name: "a sheet by number", text: workbookOf(choiceRows, pairRow), opts: graph.Options{Sheet: "1"}, want: rowsChosen},
	{name: "no such sheet", text: workbookOf(choiceRows, ""), opts: graph.Options{Sheet: "Third"}, err: `it has "First, Second"`},
	{name: "a sheet that breaks off", text: workbookOf(pairRow+"<row><c>", ""), err: "cannot read this as an Excel workbook"},
	{name: "an error in a cell", text: workbookOf(pairRow+`<row><c><v>1</v></c><c t="e"><v>#REF!</v></c></row>`, ""), err: "line 2: #REF!"},
	{name: "a formula with no result", text: workbookOf(choiceRows+`<row><c r="C6"><f>A1</f><v/></c></row>`, ""), want: rowsChosen, notice: "no saved result"},
	{name: "cells far apart", text: workbookOf(`<row><c r="XFD1"><v>1</v></c></row><row r="1000000"><c><v>1</v></c></row>`, ""), err: "too many cells"},

	{name: "stored numbers", opts: graph.Options{Header: "no", Weights: "3"}, want: "2026-03-01 12:00:00-447700900121:0.3|447700900120-P0012:0.4",
		text: workbookOf(`<row><c s="1"><v>447700900120</v></c><c s="2"><v>12</v></c><c s="1"><v>0.4</v></c></row>`+
			`<row><c><v>4.47700900121E11</v></c><c s="3"><v>46082.5</v></c><c><v>0.30000000000000004</v></c></row>`, "")},
	{name: "more digits than are kept", text: workbookOf(`<row><c><v>12345678901234500</v></c><c><v>1</v></c></row>`, ""), err: "long id"},
	{name: "merged cells", opts: where("bid!=conflict"), want: "Ash-P3|P1|P2", notice: "title",
		text: workbookOf(textRows("Bids", "who,paper,bid", "Ash,P1, conflict", ",P2,", ",P3,yes")+
			`|<mergeCell ref="A1:C1"/><mergeCell ref="A3:A5"/><mergeCell ref="C3:C4"/>`, "")},
	{name: "hidden rows", text: workbookOf(hiddenRows, ""), want: "1-2|2-3", notice: "--hidden no"},
	{name: "hidden rows left out", text: workbookOf(hiddenRows, ""), opts: graph.Options{Hidden: "no"}, want: "1-2"},
	{name: "placeholders for results", text: workbookOf(`<row><c><v>1</v></c><c><f>A1</f><v>0</v></c></row>`, ""), err: "placeholder"},
	{name: "a result of zero", text: workbookOf(`<row><c><f>1</f><v>1</v></c><c><f>0</f><v>0</v></c></row>`, ""), want: "0-1"},
	{name: "a wrong checksum", text: withWrongChecksum(workbookOf(pairRow, "")), err: "checksum"},
	{name: "deep nesting", text: workbookOf(pairRow+strings.Repeat("<a>", 200), ""), err: "nested deeper"},
	{name: "a damaged sheet beside a whole one", text: workbookOf(`<row><c t="s"><v>9</v></c></row>`, pairRow), err: `sheet "First"`},
}

func TestArchivesAndWorkbooks(t *testing.T) { runReadCases(t, archiveCases) }

func FuzzUnpack(f *testing.F) {
	f.Add([]byte(choiceRows), true)
	f.Add([]byte(pairRow), true)
	f.Add([]byte(zipOf("g.txt", "1 2\n", "README", "x")), false)
	f.Add([]byte(tarOf("g.txt", "1 2\n")), false)
	f.Fuzz(func(t *testing.T, data []byte, asRows bool) {
		if asRows { // a changed byte would otherwise only break the archive's checksum
			data = []byte(workbookOf(string(data), ""))
		}
		if !bytes.HasPrefix(data, []byte("PK")) && !bytes.Contains(data, []byte("ustar")) {
			return
		}
		if g, _, err := graph.Read(strings.NewReader(string(data)), graph.Options{Format: "csv"}); err == nil {
			checkRoundTrip(t, g)
		}
	})
}
