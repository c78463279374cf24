"""Results as JUnit XML. What is undecided or unreadable is an `error`, so that CI fails on it."""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from justact.authoring.suites.runner import Result
from justact.terminal import visible, visible_lines


def junit_xml(results: Mapping[str, Sequence[Result]], errors: Mapping[str, str]) -> bytes:
    """`results` and `errors` are by test file. `visible` removes all that XML cannot hold."""
    root = Element("testsuites", name="justact")
    for file, suite_results in results.items():
        suite = SubElement(root, "testsuite", name=visible(file))
        for result in suite_results:
            _add_case(suite, result)
    for file, error in errors.items():
        suite = SubElement(root, "testsuite", name=visible(file))
        case = SubElement(suite, "testcase", classname=visible(file), name="reading the tests")
        message = visible(error.partition("\n")[0])
        SubElement(case, "error", type="input", message=message).text = visible_lines(error)
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    text: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return text + b"\n"


def _add_case(suite: Element, result: Result) -> None:
    file, name, line = visible(result.case.file), visible(result.case.name), str(result.case.line)
    case = SubElement(suite, "testcase", classname=file, name=name, file=file, line=line)
    if result.failures:
        first = next(each for each in result.failures if each.status == result.status)
        tag = "failure" if result.status == "failed" else "error"
        SubElement(case, tag, type=result.status, message=first.message).text = "\n".join(
            text
            for failure in result.failures
            for text in (f"{file}:{failure.line}: {failure.message}", *failure.explanation)
        )
