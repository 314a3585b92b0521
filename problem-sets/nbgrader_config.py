c = get_config()  # noqa: F821 - nbgrader supplies it
c.CourseDirectory.course_id = "vaccination"
# Otherwise a set that was generated once is skipped, and keeps its old seed.
c.GenerateAssignment.force = True
