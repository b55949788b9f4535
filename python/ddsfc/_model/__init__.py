"""The data and the curves as objects, and the curve file."""

from . import course_kinds as course_kinds  # It registers the curves with `course_of`.
