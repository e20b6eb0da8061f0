// Package identity holds a party's key, the card by which others know it, and mutual TLS with pinned keys.
package identity

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"math/big"
	"os"
	"path/filepath"
	"time"

	"github.com/billboard/billboard/internal/files/atomicfile"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Files in a party's directory. Only a node has a card.
const (
	KeyFile        = "identity.pem"
	CardFile       = "card.txt"
	CuratorKeyFile = "curator.pub"
)

// Identity is one party's Ed25519 key. It signs both handshakes and transcript records, whose
// signed texts begin differently, so that neither can pass for the other.
type Identity struct{ certificate tls.Certificate }

// Key returns the private key.
func (id *Identity) Key() ed25519.PrivateKey { return id.certificate.PrivateKey.(ed25519.PrivateKey) }

// Public returns the public key.
func (id *Identity) Public() ed25519.PublicKey { return id.Key().Public().(ed25519.PublicKey) }

// Load reads the identity in a directory.
func Load(dir string) (*Identity, error) {
	path := filepath.Join(dir, KeyFile)
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	certificate, err := tls.X509KeyPair(stored, stored)
	if _, ok := certificate.PrivateKey.(ed25519.PrivateKey); err != nil || !ok {
		return nil, fmt.Errorf("%s is damaged: it must hold an Ed25519 key and its certificate, as init writes them", path)
	}
	return &Identity{certificate}, nil
}

// Ensure loads the identity in a directory, first making one if there is none.
func Ensure(dir string) (*Identity, error) {
	if id, err := Load(dir); !errors.Is(err, fs.ErrNotExist) {
		return id, err
	}
	stored, err := generate()
	if err != nil {
		return nil, err
	}
	if err := atomicfile.WriteBytes(filepath.Join(dir, KeyFile), atomicfile.Private, stored); err != nil {
		return nil, err
	}
	return Load(dir)
}

// generate wraps a new key in a self-signed certificate, of which peers read nothing but the key.
func generate() ([]byte, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1),
		Subject:      pkix.Name{CommonName: "billboard"},
		NotBefore:    time.Unix(0, 0),
		NotAfter:     time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC), // RFC 5280's "never"
	}
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	return append(
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})...,
	), errors.Join(certificateErr, keyErr)
}

// TLS returns a configuration, for either end, that talks only to peers whose key accept approves.
func (id *Identity) TLS(accept func(peer ed25519.PublicKey) error) *tls.Config {
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{id.certificate},
		ClientAuth:             tls.RequireAnyClientCert,
		SessionTicketsDisabled: true,
		// This skips chains and names only. The handshake still proves that the peer holds its key.
		InsecureSkipVerify: true,
		VerifyConnection:   func(state tls.ConnectionState) error { return accept(PeerKey(state)) },
	}
}

// PeerKey returns the other end's key, or nil if it is not an Ed25519 key.
func PeerKey(state tls.ConnectionState) ed25519.PublicKey {
	if len(state.PeerCertificates) == 0 {
		return nil
	}
	key, _ := state.PeerCertificates[0].PublicKey.(ed25519.PublicKey)
	return key
}

// WriteCuratorKey stores the curator's public key in a directory.
func WriteCuratorKey(dir string, key ed25519.PublicKey) error {
	return atomicfile.WriteBytes(filepath.Join(dir, CuratorKeyFile), atomicfile.Public, []byte(transcript.FormatKey(key)+"\n"))
}

// ReadCuratorKey reads what [WriteCuratorKey] stored.
func ReadCuratorKey(dir string) (ed25519.PublicKey, error) {
	path := filepath.Join(dir, CuratorKeyFile)
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	key, err := transcript.ParseKey(string(stored))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}
