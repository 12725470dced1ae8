package pieces

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"hash"

	"github.com/zeebo/blake3"

	"github.com/rollcall-archive/rollcall/hashing"
)

// bySpeed has the hashes whose state can be saved, which that of a hashing.Stream cannot. A weak
// one will do for the search, because the result must match all the others too.
var bySpeed = []struct {
	algorithm hashing.Algorithm
	start     func() hash.Hash
}{
	{hashing.BLAKE3, func() hash.Hash { return blake3.New() }},
	{hashing.SHA256, sha256.New},
	{hashing.SHA224, sha256.New224},
	{hashing.SHA1, sha1.New},
	{hashing.MD5, md5.New},
	{hashing.SHA512, sha512.New},
	{hashing.SHA384, sha512.New384},
}

func fastestDigest(recorded hashing.Digests) (start hash.Hash, want string, err error) {
	for _, h := range bySpeed {
		if want = recorded.Get(h.algorithm); want != "" {
			return h.start(), want, nil
		}
	}
	return nil, "", ErrNoDigest
}

func clone(h hash.Hash) hash.Hash {
	if b, is := h.(*blake3.Hasher); is {
		return b.Clone()
	}
	saved, err := h.(hash.Cloner).Clone()
	if err != nil {
		panic(err) // the standard library's hashes can all be cloned
	}
	return saved
}

func sum(h hash.Hash) string { return hex.EncodeToString(h.Sum(nil)) }
