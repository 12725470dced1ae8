package premis

// Characteristics is PREMIS's objectCharacteristics.
type Characteristics struct {
	CompositionLevel     int                   `json:"compositionLevel"`
	Fixity               []Fixity              `json:"fixity,omitempty"`
	Size                 *int64                `json:"size,omitempty"`
	Formats              []Format              `json:"format,omitempty"`
	CreatingApplications []CreatingApplication `json:"creatingApplication,omitempty"`
	Inhibitors           []Inhibitor           `json:"inhibitors,omitempty"`
	Extension            Technical             `json:"objectCharacteristicsExtension,omitzero"`
}

// Technical is what characterization learned about an object.
type Technical struct {
	Validity Validity  `json:"validity,omitempty"`
	Findings []Finding `json:"findings,omitempty"`
	Images   []Image   `json:"images,omitempty"`
	Document *Document `json:"document,omitempty"`
	// Examined lists the optional examinations behind the verdict: "deep", "virus", and the names
	// of outside validators.
	Examined []string `json:"examined,omitempty"`
	// Checks is the revision of rollcall's own checks behind the verdict. It is 0 for release 0.1.0.
	Checks int `json:"checks,omitempty"`
	// VirusSignatures is the release of the signatures behind the last virus scan, where they have one.
	VirusSignatures string `json:"virusSignatures,omitempty"`
	// Policy names the last acceptance policy that the object was held to.
	Policy string `json:"policy,omitempty"`
	// Foreign is what an imported record had here.
	Foreign XML `json:"foreign,omitempty"`
}

// Fixity is one digest of an object.
type Fixity struct {
	// Algorithm is "MD5", "SHA-1", "SHA-256", "SHA-512" or "BLAKE3".
	Algorithm string `json:"messageDigestAlgorithm"`
	// Digest is in lower-case hexadecimal.
	Digest     string `json:"messageDigest"`
	Originator string `json:"messageDigestOriginator,omitempty"`
}

// Format is one format that an object is in.
type Format struct {
	Designation FormatDesignation `json:"formatDesignation,omitzero"`
	Registry    FormatRegistry    `json:"formatRegistry,omitzero"`
	Notes       []string          `json:"formatNote,omitempty"`
}

// FormatDesignation names a format. For a file, Name is a MIME type.
type FormatDesignation struct {
	Name    string `json:"formatName"`
	Version string `json:"formatVersion,omitempty"`
}

// FormatRegistry points at a format's entry in a registry such as PRONOM.
type FormatRegistry struct {
	Name string `json:"formatRegistryName"`
	Key  string `json:"formatRegistryKey"`
	Role string `json:"formatRegistryRole,omitempty"`
}

// CreatingApplication is the program that wrote a file, as the file states it.
type CreatingApplication struct {
	Name    string `json:"creatingApplicationName,omitempty"`
	Version string `json:"creatingApplicationVersion,omitempty"`
	// Date is in ISO 8601.
	Date      string `json:"dateCreatedByApplication,omitempty"`
	Extension XML    `json:"creatingApplicationExtension,omitempty"`
}

// Inhibitor is something that restricts access to or use of a file, such as encryption.
type Inhibitor struct {
	Type    string   `json:"inhibitorType"`
	Targets []string `json:"inhibitorTarget,omitempty"`
	Key     string   `json:"inhibitorKey,omitempty"`
}

// Image holds the technical properties of one raster image: what MIX 2.0 asks for.
// Enumerated values use MIX's spelling.
type Image struct {
	Width           int64 `json:"width"`
	Height          int64 `json:"height"`
	BitsPerSample   []int `json:"bitsPerSample,omitempty"`
	SamplesPerPixel int   `json:"samplesPerPixel,omitempty"`
	// SampleFormat is "integer" or "floating point".
	SampleFormat string `json:"sampleFormat,omitempty"`
	// ByteOrder is "big endian" or "little endian".
	ByteOrder   string      `json:"byteOrder,omitempty"`
	Compression string      `json:"compression,omitempty"`
	ColorSpace  string      `json:"colorSpace,omitempty"`
	ICCProfile  *ICCProfile `json:"iccProfile,omitempty"`
	Resolution  *Resolution `json:"resolution,omitempty"`
	// Orientation is the TIFF and Exif code, 1 to 8.
	Orientation int    `json:"orientation,omitempty"`
	Make        string `json:"make,omitempty"`
	Model       string `json:"model,omitempty"`
	Software    string `json:"software,omitempty"`
	// Created is the capture date in ISO 8601, with a zone only where the file states one.
	Created  string `json:"created,omitempty"`
	Producer string `json:"producer,omitempty"`
	// Thumbnail marks a TIFF page that is a reduced copy or a mask of another.
	Thumbnail bool `json:"thumbnail,omitempty"`
	// Tags lists, in order, the tags of a TIFF page and of its Exif directory.
	Tags []uint16 `json:"tiffTags,omitempty"`
	// JPEG2000 is nil for an image in another format.
	JPEG2000 *JPEG2000 `json:"jpeg2000,omitempty"`
}

// JPEG2000 is how a JPEG 2000 image was encoded, as its main header states.
type JPEG2000 struct {
	// Tiles is 1 for an image that is not tiled. A tile may be larger than the image.
	Tiles      int   `json:"tiles"`
	TileWidth  int64 `json:"tileWidth"`
	TileHeight int64 `json:"tileHeight"`
	// Layers counts the quality layers.
	Layers int `json:"layers"`
	// Levels counts the wavelet decompositions. There is one resolution more than that.
	Levels int `json:"levels"`
	// Progression is "LRCP", "RLCP", "RPCL", "PCRL" or "CPRL".
	Progression string `json:"progression,omitempty"`
}

// ICCProfile names an embedded colour profile.
type ICCProfile struct {
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
}

// Resolution is an image's sampling frequency.
type Resolution struct {
	X Rational `json:"x"`
	Y Rational `json:"y"`
	// Unit is "in.", "cm" or "no absolute unit of measurement".
	Unit string `json:"unit"`
}

// Rational is an exact fraction, as TIFF and MIX store it.
type Rational struct {
	Numerator   int64 `json:"numerator"`
	Denominator int64 `json:"denominator"`
}

// Document holds the properties of a PDF or EPUB: what documentMD and ndktech ask for.
type Document struct {
	// Version is the version of PDF or EPUB that the file declares.
	Version string `json:"version,omitempty"`
	// PDFA is the PDF/A level that the file claims, such as "1b". A claim is not a verdict.
	PDFA  string `json:"pdfaClaim,omitempty"`
	Title string `json:"title,omitempty"`
	// Producer is the program that wrote the file, in the file's own words.
	Producer string `json:"producer,omitempty"`
	// Created is in ISO 8601, with a zone only where the file states one.
	Created        string `json:"created,omitempty"`
	PageCount      int    `json:"pageCount,omitempty"`
	CharacterCount int64  `json:"characterCount,omitempty"`
	// TableCount and GraphicsCount count what the markup, or a PDF's tags, mark as such.
	TableCount    int      `json:"tableCount,omitempty"`
	GraphicsCount int      `json:"graphicsCount,omitempty"`
	Encrypted     bool     `json:"encrypted"`
	Languages     []string `json:"languages,omitempty"`
	Fonts         []Font   `json:"fonts,omitempty"`
	References    []string `json:"references,omitempty"`
	// Features use documentMD's terms, such as "hasOutline".
	Features []string `json:"features,omitempty"`
	// Profiles use ndktech's terms: "Linearized PDF" and "Tagged PDF".
	Profiles    []string     `json:"profiles,omitempty"`
	Filters     []string     `json:"filters,omitempty"`
	ColorSpaces []string     `json:"colorSpaces,omitempty"`
	ICCProfiles []ICCProfile `json:"iccProfiles,omitempty"`
	ImageCount  int          `json:"imageCount,omitempty"`
	ObjectCount int          `json:"objectCount,omitempty"`
	MediaTypes  []string     `json:"mediaTypes,omitempty"`
	Entries     []string     `json:"entries,omitempty"`
}

// Font is one font that a document uses.
type Font struct {
	Name     string `json:"name"`
	Embedded bool   `json:"embedded"`
}
