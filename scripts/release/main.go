// Command release builds archives of the commands and the manual, with checksums. It needs only Go, on
// any system, and the same source, version and toolchain always give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
)

const module = "github.com/billboard/billboard"

var (
	platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	// A version becomes part of file names and of the linker's command line.
	plainVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)
)

func main() { cli.Main(rootCommand()) }

func rootCommand() *cobra.Command {
	var version, out string
	cmd := &cobra.Command{
		Use:   "release [OS/ARCH ...]",
		Short: "Build release archives and their checksums",
		Long:  "Build an archive for each platform named, or for all of:\n  " + strings.Join(platforms, " "),
		Example: `  go run ./scripts/release --tag v1.0.0
  go run ./scripts/release linux/amd64`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, chosen []string) error {
			if len(chosen) == 0 {
				chosen = platforms
			}
			return release(cmd.OutOrStdout(), version, out, chosen)
		},
	}
	cmd.Flags().StringVar(&version, "tag", "", "the `version` to stamp (default: from git describe)")
	cmd.Flags().StringVar(&out, "out", "dist", "the `directory` for the archives and SHA256SUMS")
	return cmd
}

func release(stdout io.Writer, version, out string, chosen []string) error {
	for _, platform := range chosen {
		if !slices.Contains(platforms, platform) {
			return cli.Usagef("no platform %q; choose from %s", platform, strings.Join(platforms, ", "))
		}
	}
	root, err := output("go", "list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return fmt.Errorf("run this inside the repository: %w", err)
	}
	if version == "" {
		if version, err = output("git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("git cannot name this version (%w); give --tag", err)
		}
	}
	if !plainVersion.MatchString(version) {
		return cli.Usagef("--tag is %q; use letters, digits and . + -, as in v1.0.0", version)
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range chosen {
		name, archive, err := build(root, version, platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := save(stdout, filepath.Join(out, name), archive); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return save(stdout, filepath.Join(out, "SHA256SUMS"), sums.Bytes())
}

// build returns one platform's archive and its file name.
func build(root, version, platform string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(platform, "/")
	bin, err := os.MkdirTemp("", "billboard-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(bin)) }()

	compile := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-o", bin,
		"-ldflags", "-s -w -X "+module+"/internal/cli.version="+version, "./cmd/...")
	compile.Dir, compile.Stderr = root, os.Stderr
	compile.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	if err := compile.Run(); err != nil {
		return "", nil, fmt.Errorf("go build: %w", err)
	}

	name = strings.Join([]string{"billboard", version, system, processor}, "_")
	commands, err := collect(bin, name, 0o755, "*")
	if err != nil {
		return "", nil, err
	}
	pages, err := manualFiles(os.DirFS(root))
	if err != nil {
		return "", nil, err
	}
	manual, err := collect(root, name, 0o644, pages...)
	if err != nil {
		return "", nil, err
	}
	pack, extension := packTar, ".tar.gz"
	if system == "windows" {
		pack, extension = packZip, ".zip"
	}
	var packed bytes.Buffer
	err = pack(&packed, append(commands, manual...))
	return name + extension, packed.Bytes(), err
}

func output(name string, args ...string) (string, error) {
	text, err := exec.Command(name, args...).Output()
	return strings.TrimSpace(string(text)), err
}

func save(stdout io.Writer, path string, content []byte) error {
	if err := atomicfile.WriteBytes(path, atomicfile.Public, content); err != nil {
		return err
	}
	fmt.Fprintln(stdout, path)
	return nil
}
