//go:build !linux

package memory

func adviseHugePages() {}

func addressRoom() (room int, limited bool) { return 0, false }

func spareAddresses() {}
