// Command links gives billboard the name of each of its commands, in a directory.
// The image's build runs it in place of ln, since its base need have nothing but Go.
package main

import (
	"log"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: links DIRECTORY")
	}
	for _, name := range []string{"curator", "node", "sim", "transcript"} {
		if err := os.Symlink("billboard", filepath.Join(os.Args[1], name)); err != nil {
			log.Fatal(err)
		}
	}
}
