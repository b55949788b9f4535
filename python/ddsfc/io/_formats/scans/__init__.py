"""Files of one image or volume, from scanners, microscopes and cameras."""
