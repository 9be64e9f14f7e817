//! What the debugger is told of a program's names.

use oldiron_frontend::{
    Options, Source,
    symbols::{Bound, Form, Place},
};
use oldiron_machine::Model;

const PROGRAM: &str = " PROGRAM COMMON B, N; BYTE INTEGER B; INTEGER N
 DIMENSION M((0...2),4)
TOP M(1,N) = F.(B)
 END OF PROGRAM
 RECURSIVE EXTERNAL FUNCTION F.(X)
 DYNAMIC RECORD (R) KEY, NAME(3); CHARACTER NAME; POINTER P; DIMENSION V(2)
 USING POINTER P, FOR R
 FUNCTION RETURN X
 END OF FUNCTION
";

#[test]
fn each_variable_has_its_place_and_shape() {
    let mut options = Options::new(Model::S370);
    options.debug = true;
    let compiled = oldiron_gom::compile(&Source::new("names.gom", PROGRAM), &options);
    let [main, function] = &compiled.scopes[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!((&*main.routine, main.lines.clone(), &*main.labels[0].0), ("MAIN", 1..=4, "TOP"));
    assert_eq!((&*function.routine, function.lines.clone()), ("F", 5..=9));

    let all = || main.variables.iter().chain(&function.variables);
    let find = |name| all().find(|it| it.name == name).unwrap();
    assert!(matches!(find("N").place, Place::Static { offset: 1, .. }));
    assert_eq!(find("N").mentions, [1, 3]);
    let shape = find("M").dimensions.iter().map(|it| (it.lower, it.upper.clone(), it.stride));
    assert!(shape.eq([(0, Bound::Fixed(2), Some(16)), (1, Bound::Fixed(4), Some(4))]));
    assert_eq!(find("NAME").form, Form::Text { characters: 4 });

    let through = |name| match find(name).place {
        Place::Indirect { global, offset, .. } => {
            (&*compiled.modules[0].globals[global].name, offset)
        }
        other => panic!("{name} is at {other:?}"),
    };
    assert_eq!(["X", "NAME", "V"].map(through), [("X.address", 0), ("P", 4), ("frame", 0)]);
}
