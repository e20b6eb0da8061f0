package source

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// maxArchive bounds a zip or tar archive, which is held in memory, and all that a workbook expands to.
// A file in a zip archive may expand to that, or to maxExpansion times its packed size.
const (
	maxArchive   = 256 << 20
	maxExpansion = 20
)

// A member is a file in an archive.
type member struct {
	name string
	size uint64
	open func() (io.Reader, error)
}

// unpack undoes compression, takes the graph out of an archive, and reads a workbook's sheet.
func (f *File) unpack(r io.Reader) (io.Reader, error) {
	for depth := 0; ; depth++ {
		in, err := decompress(r)
		if err != nil {
			return nil, err
		}
		zipped := isZip(in)
		if !zipped && !isTar(in) {
			if f.flags.Sheet != "" {
				return nil, errors.New("--sheet is for a workbook or an archive, and this is neither")
			}
			return in, nil
		}
		data, err := io.ReadAll(io.LimitReader(in, maxArchive+1))
		if err != nil {
			return nil, err
		}
		if len(data) > maxArchive {
			return nil, fmt.Errorf("the archive is larger than the limit of %d MiB; unpack it", maxArchive>>20)
		}
		list := tarMembers
		if zipped {
			list = zipMembers
		}
		members, err := list(data)
		if err != nil {
			return nil, fmt.Errorf("the archive or workbook is cut off or damaged (%w); copy or download it again, "+
				"or unpack it", err)
		}
		has := func(name string) bool {
			return slices.ContainsFunc(members, func(m member) bool { return m.name == name })
		}
		switch {
		case has("[Content_Types].xml"):
			return strings.NewReader(""), f.readWorkbook(members)
		case has("mimetype") && has("content.xml"), has("Index/Document.iwa"):
			return nil, errors.New("this is an OpenDocument or Numbers spreadsheet; save it as .xlsx or CSV")
		case depth > 0:
			return nil, errors.New("this is an archive within an archive; unpack it")
		}
		chosen, err := f.chooseMember(members)
		if err != nil {
			return nil, err
		}
		f.account.Note("read %s from the archive", text.Excerpt(chosen.name))
		if r, err = chosen.open(); err != nil {
			return nil, err
		}
		f.name, f.flags.Live = chosen.name, false
	}
}

func zipMembers(data []byte) (members []member, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	for _, file := range archive.File {
		if !file.Mode().IsRegular() || file.UncompressedSize64 == 0 {
			continue
		}
		members = append(members, member{file.Name, file.UncompressedSize64, func() (io.Reader, error) {
			// The zip reader fails as soon as a file passes the size that it declares.
			if limit := max(maxArchive, maxExpansion*uint64(len(data))); file.UncompressedSize64 > limit {
				return nil, fmt.Errorf("%s expands to more than the limit of %d MiB; unpack the archive",
					text.Excerpt(file.Name), limit>>20)
			}
			if file.Flags&1 != 0 {
				return nil, errors.New("the archive has a password; unpack it")
			}
			return file.Open()
		}})
	}
	return members, nil
}

func tarMembers(data []byte) (members []member, err error) {
	in := bytes.NewReader(data)
	for archive := tar.NewReader(in); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return members, nil
		} else if err != nil {
			return nil, err
		}
		if rest := data[len(data)-in.Len():]; header.Typeflag == tar.TypeReg && header.Size > 0 {
			if header.Size > int64(len(rest)) {
				return nil, io.ErrUnexpectedEOF
			}
			members = append(members, member{header.Name, uint64(header.Size),
				func() (io.Reader, error) { return bytes.NewReader(rest[:header.Size]), nil }})
		}
	}
}

var (
	// notes matches what comes with a graph: its description, and KONECT's and PrefLib's other files.
	notes = regexp.MustCompile(`(?i)(^|/)(__MACOSX/.*|\.[^/]*|(read_?me|licen[cs]e|copying|citation|notes?|about|info|description|changelog|meta|metadata|ent|rel)([._-][^/]*)?|` +
		`[^/]*[._-]readme[^/]*|[^/]*\.(md|rst|html?|pdf|docx?|rtf|bib|png|jpe?g|svg|py|r|m|sh|ipynb))$`)
	// edgeFiles matches the names that only a graph has.
	edgeFiles = regexp.MustCompile(`(?i)(^|/)out\.[^/]*$|(^|[/._-])edge(s|_?list)(\.\w+)?$|\.(mtx|gml|graphml|gexf|net|sif|lgl|metis|graph|gr|col|adjlist|[st]o[ci]|cat|wmd)$`)
	// vertexFiles matches the tables that describe such a graph's vertices.
	vertexFiles = regexp.MustCompile(`(?i)(nodes?|vertices|names?|labels?|features?|target|coords?|gprops)\.\w+$`)
)

// chooseMember finds the archive's one graph, or the file that --sheet names.
func (f *File) chooseMember(members []member) (member, error) {
	for _, matches := range []func(member) bool{
		func(m member) bool { return m.name == f.flags.Sheet },
		func(m member) bool { return path.Base(m.name) == f.flags.Sheet },
	} {
		if i := slices.IndexFunc(members, matches); i >= 0 && f.flags.Sheet != "" {
			f.flags.Sheet = ""
			return members[i], nil
		}
	}
	members = slices.DeleteFunc(members, func(m member) bool {
		return notes.MatchString(m.name) && !strings.Contains(strings.ToLower(m.name), "edge") ||
			strings.HasPrefix(path.Base(m.name), ".")
	})
	graphs := slices.DeleteFunc(slices.Clone(members), func(m member) bool { return vertexFiles.MatchString(m.name) })
	switch {
	case len(members) == 0:
		return member{}, errors.New("the archive holds only notes; unpack it and name the graph's file")
	case len(members) == 1:
		return members[0], nil
	case len(graphs) == 1 && edgeFiles.MatchString(graphs[0].name):
		return graphs[0], nil
	}
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.name
	}
	return member{}, undecidedSheet("archive", "file", names)
}
