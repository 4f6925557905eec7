pub(crate) fn render(_: &crate::Explanation, _: &dyn crate::Sources) -> String {
    String::new()
}
