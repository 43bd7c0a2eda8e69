// Package pemfile reads keys and certificates.
package pemfile

import (
	"bytes"
	"errors"
	"os"

	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Read returns the content of a PEM file. It also accepts UTF-16, which a Windows shell writes when it redirects output.
// If the file is in another key format, the error names that format.
func Read(path string) ([]byte, error) {
	data, err := os.ReadFile(path) //nolint:gosec // reading the file that the user names is the job
	if err == nil {
		err = checkFormat(data)
	}
	if err == nil {
		data, err = charset.Detect(data)
	}
	if err != nil {
		return nil, userfile.Unreadable(path, err).Err()
	}
	return append([]byte{}, data...), nil // never nil, because nil means that no file was given
}

func checkFormat(data []byte) error {
	const sequence, longLength = 0x30, 0x80
	isDER := len(data) > 8 && data[0] == sequence && data[1] >= longLength
	version3 := []byte{0x02, 0x01, 0x03}
	switch {
	case isDER && bytes.Contains(data[:8], version3):
		return errors.New("this is a PKCS #12 file (.p12 or .pfx), and not PEM; convert it with: openssl pkcs12 -in FILE -nodes")
	case isDER:
		return errors.New("this is binary DER, and not PEM; convert it with: openssl pkey -inform DER -in FILE (x509, for a certificate)")
	case bytes.HasPrefix(data, []byte{0xfe, 0xed, 0xfe, 0xed}):
		return errors.New("this is a Java keystore, and not PEM; export it as PKCS #12 with keytool, and convert that with openssl pkcs12")
	}
	return nil
}
