"""Tell a folder that holds students from a folder that is one student's, by the names in it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from autograder.lms.submissions import file_names
from autograder.lms.submissions.archives import Entry
from autograder.lms.submissions.file_names import CHAPTER_NAME, TIMESTAMP

_CLASS_FOLDER = re.compile(
    r"(.*[ _-])?(submissions|submitted|downloads?|students)([ _-].*)?|late|on.?time|resubmissions?|"
    r"(class|section|sec|tutorial|batch|cohort)(\d*|[ _-]+\w+)"
)
# Words for a piece of work or a version of it, with any small number after them.
_ABOUT_WORK = re.compile(
    r"(?<![^\W\d_])(hw|homework|assignments?|lab|ps|problem|ex|exercises?|chapter|ch|week|part|project|hmm|workbook|"
    r"notebooks?|work|src|code|files?|data|main|master|release|solutions?|solved|answers?|submission|untitled|scratch|"
    r"notes|tests?|copy|of|my|the|old|older|new|backup|bak|draft|final|fixed|updated|revised|latest|original|first|"
    r"second|last|try|attempt|version|v)([ _-]?\d\d?(?!\d))?(?![^\W\d_])|\(\d+\)|20\d\d-\d\d-\d\d[\d t_.-]*"
)


@dataclass
class Node:
    """A folder, or the loose files that share a stem. Its entries' paths start inside it."""

    name: str
    entries: list[Entry] = field(default_factory=list)
    is_folder: bool = False
    above: tuple[str, ...] = ()
    doubt: str = ""

    def children(self) -> list["Node"]:
        nodes: dict[str, Node] = {}
        for entry in self.entries if self.is_folder else []:
            if not entry.path or entry.path == (TIMESTAMP,) or not file_names.LEFTOVERS.isdisjoint(entry.folders[:1]):
                continue
            name = entry.path[0] if entry.folders else file_names.stem(entry.file_name)
            node = nodes.setdefault(name, Node(name, above=(*self.above, self.name)))
            node.entries.append(entry.at(*entry.path[1:]) if entry.folders else entry)
            node.is_folder |= bool(entry.folders)
        return list(nodes.values())

    @property
    def has_work(self) -> bool:
        return any(is_work(entry) for entry in self.entries)


def is_work(entry: Entry) -> bool:
    return file_names.LEFTOVERS.isdisjoint(entry.folders) and file_names.is_notebook_or_zip(entry.file_name)


def is_other_assignment(node: Node, assignment: str, is_expected: bool = False) -> bool:
    """A folder that is expected to be one, was collected or is named like a chapter, with nothing of this one's."""
    if not node.is_folder or node.name.startswith(assignment):
        return False
    if any(part.startswith(assignment) for entry in node.entries for part in entry.path):
        return False
    was_collected = any(entry.path == (TIMESTAMP,) for entry in node.entries)
    return is_expected or was_collected or bool(CHAPTER_NAME.fullmatch(node.name))


def may_hold_a_class(node: Node, assignment: str) -> bool:
    clues = _Clues.at(node, assignment)
    return clues.is_class or clues.is_crowd


def find_students(root: Node, assignment: str, is_alone: bool = True) -> list[Node]:
    """A node for each student, from any depth. `is_alone` says that no student was found beside the root."""
    nodes = root.children()
    if any(node.name == assignment and _Clues.at(node, assignment).people for node in nodes):  # ASSIGNMENT/STUDENT
        nodes = [node for node in nodes if not is_other_assignment(node, assignment)]
    all_clues = [_Clues.at(node, assignment) for node in nodes]
    # People's names do not come back in folder after folder, and names for the work do.
    common = {name for name, count in Counter(n for clues in all_clues for n in clues.people).items() if count > 2}
    singles = sum(clues.has_own_work and not clues.is_class for clues in all_clues)
    crowds = sum(clues.is_class or clues.is_crowd for clues in all_clues)
    among_crowds = crowds > singles and 2 * crowds >= sum(node.has_work for node in nodes)
    is_lone = is_alone and sum(node.has_work or node.is_folder for node in nodes) == 1

    students = []
    for node, clues in zip(nodes, all_clues):
        is_nobody = clues.has_class_name or not _owner_in(node.name, "", assignment)
        people = clues.people if is_nobody else clues.people - common
        # Beside several students' folders, a notebook of the folder's own is the instructor's copy.
        has_no_owner = not clues.has_own_work or clues.people_folders > 1
        if is_lone:
            # In doubt, split: two rows for one student are noticed, while two students in one row lose a grade.
            needed = 1 if is_nobody or node.name == root.name else 2 if has_no_owner else 3
            splits = len(people) >= needed or clues.wraps_nbgrader_layout
        else:
            splits = bool(people) and has_no_owner and (is_nobody or among_crowds)
        if splits or clues.is_class:
            inside = find_students(node, assignment, is_lone)
            if not splits and len(inside) == 2 and singles > crowds:
                for student in inside:
                    student.doubt = f"The folder {node.name} was taken for two students' work. It may be one's."
            students += inside
            continue
        if (len(people) > 1 and has_no_owner) or (is_lone and clues.own_folders > 1):
            found = ", ".join(sorted(people or {child.name for child in node.children() if child.has_work})[:6])
            node.doubt = f"This folder may hold several students' work: {found}. If so, give each their own folder."
        students.append(node)
    return _told_apart(students)


@dataclass
class _Clues:
    """What the names inside a folder suggest."""

    people: set[str] = field(default_factory=set)  # what is left of each name without the words about work
    people_folders: int = 0
    own_folders: int = 0
    has_own_work: bool = False
    has_class_name: bool = False
    wraps_nbgrader_layout: bool = False
    is_class: bool = False

    @property
    def is_crowd(self) -> bool:
        return len(self.people) > 1 and not self.has_own_work

    @classmethod
    def at(cls, node: Node, assignment: str) -> "_Clues":
        clues, holds_a_class = cls(has_class_name=bool(_CLASS_FOLDER.fullmatch(node.name.casefold()))), False
        clues.has_own_work = any(
            e.path == (TIMESTAMP,) or file_names.KIT_FOLDERS & set(e.path[:1]) for e in node.entries
        )
        children = [child for child in node.children() if child.has_work or _has_pdf(child)]
        for child in children:
            person, inner = _owner_in(child.name, node.name, assignment), cls.at(child, assignment)
            if inner.is_class:
                holds_a_class = True
            elif len(children) == 1 and inner.is_crowd:
                clues.people = inner.people  # a folder that only wraps another looks like it
            elif not person or is_other_assignment(child, assignment):
                clues.has_own_work |= child.has_work
                clues.own_folders += child.is_folder and not is_other_assignment(child, assignment)
            else:
                clues.people.add(person)
                clues.people_folders += child.is_folder and child.has_work
                clues.wraps_nbgrader_layout |= any(entry.folders[:1] == (assignment,) for entry in child.entries)
        clues.wraps_nbgrader_layout &= not clues.has_own_work
        several = len(clues.people) > 1 and (clues.people_folders > 1 or clues.has_class_name)
        clues.is_class = (holds_a_class or several) and (clues.has_class_name or not clues.has_own_work)
        return clues


def _has_pdf(node: Node) -> bool:
    return any(entry.file_name.lower().endswith(".pdf") for entry in node.entries)


def _owner_in(name: str, folder: str, assignment: str) -> str:
    """The part of a name that could say whose work it is."""
    name = name.casefold().replace(assignment.casefold(), " ")
    if CHAPTER_NAME.fullmatch(name):
        return ""
    known = {*_split(assignment), *_split(folder)}
    words = [word for word in _split(_ABOUT_WORK.sub(" ", name)) if word not in known]
    is_numbered_copy = name.startswith(" ") and re.fullmatch(r"\d", "".join(words))
    return "" if is_numbered_copy else " ".join(words)


def _split(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _told_apart(students: list[Node]) -> list[Node]:
    """One name in two folders may be one student or two."""
    places = defaultdict(list)
    for node in students:
        places[node.name].append("/".join((*node.above[1:], node.name)))
    for node in students:
        if len(places[node.name]) > 1 and node.has_work:
            node.doubt = f"The name is in several places ({', '.join(places[node.name])}), and each has a row."
    return students
