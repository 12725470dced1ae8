package storage

import "testing"

func TestCompare(t *testing.T) {
	const (
		uuid   = "4d43025f-2f1a-4b42-935f-14d611c8b307"
		born   = "1700000000123456789"
		second = "1700000000000000000"
	)
	folder := Identity{Serial: "t10.ATA/WD1", UUID: uuid, Inode: "12", Birth: born}.String()
	top := Identity{UUID: uuid, Inode: "2", Birth: second}.String()
	fat := Identity{UUID: "7B6F-8306", Path: "/HD01", Mount: "boot.1"}.String()
	for name, c := range map[string]struct {
		a, b string
		want Likeness
	}{
		"nothing":                {"", "", Unknown},
		"nothing on record":      {"", folder, Unknown},
		"0.1.0":                  {"t10.ATA/WD1/" + uuid + "/12/" + born, folder, SameFolder},
		"0.1.0 without udev":     {"//12/" + born, folder, SameFolder},
		"0.1.0, another folder":  {"/" + uuid + "/13/" + born, folder, Unknown},
		"0.1.0, a clone":         {"WD2/" + uuid + "/12/" + born, folder, OtherMedium},
		"0.1.0, a top":           {"/" + uuid + "/2/" + second, top, SameFolder},
		"0.1.0, any top":         {"//2/" + second, top, Unknown},
		"0.1.0, exFAT":           {"/7B6F-8306/2/0", fat, Unknown},
		"0.1.0, another exFAT":   {"/7B6F-8307/2/0", fat, OtherMedium},
		"an inode used again":    {Identity{UUID: uuid, Inode: "12", Birth: second}.String(), folder, Unknown},
		"a snapshot":             {folder + "&subvolume=5", folder + "&subvolume=256", Unknown},
		"exFAT in another case":  {Identity{UUID: "7B6F-8306", Path: "/hd01", Mount: "boot.2"}.String(), fat, SameFolder},
		"exFAT, another folder":  {Identity{UUID: "7B6F-8306", Path: "/HD02", Mount: "boot.1"}.String(), fat, Unknown},
		"no UUID, this mount":    {Identity{Path: "/HD01", Mount: "boot.1"}.String(), fat, SameFolder},
		"no UUID, another mount": {Identity{Path: "/HD01", Mount: "boot.2"}.String(), fat, Unknown},
		"a path alone":           {"path=%2FHD01", "path=%2FHD01", Unknown},
		"a share":                {"path=%2FHD01&share=nas%2Ffilm&mount=1", "path=%2FHD01&share=nas%2Ffilm&mount=2", SameFolder},
		"macOS":                  {"12/" + born, "12/" + born, SameFolder},
		"macOS, another folder":  {"12/" + born, "13/" + born, Unknown},
		"Windows":                {"7b6f8306/10000002a/" + second, "7b6f8306/10000002a/" + second, SameFolder},
		"Windows, a sibling":     {"7b6f8306/10000002a/" + second, "7b6f8306/10000002b/" + second, Unknown},
		"Windows, another disk":  {"7b6f8306/10000002a/" + second, "7b6f8307/10000002a/" + second, OtherMedium},
		"a back end's own form":  {"s3://bucket/prefix", "s3://bucket/prefix", SameFolder},
	} {
		if there, back := Compare(c.a, c.b), Compare(c.b, c.a); there != c.want || back != c.want {
			t.Errorf("%s: %d and %d, want %d", name, there, back, c.want)
		}
	}
}
