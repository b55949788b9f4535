"""The functions that make curves, trees and pyramids."""
