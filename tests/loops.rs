//! The quality of inner loops, in instructions and in simulated time. Nothing here is timed.

use oldiron::{Platform, Target};
use support::{WAYS, kernels::*, printed, read, shared_programs};

#[test]
fn loops_are_near_their_budgets() {
    for kernels in [shared_programs("kernels"), own()].into_iter().filter(|it| !it.is_empty()) {
        for target in Target::ALL {
            let (mean, most) = mean_and_most(&kernels, |kernel| over_budget(kernel, target));
            assert!(mean <= 1.25 && most <= 1.5, "{target}: {mean} and {most}");
        }
    }
}

#[test]
fn the_6600s_model_costs_little_elsewhere() {
    for kernels in [shared_programs("kernels"), own()].into_iter().filter(|it| !it.is_empty()) {
        for target in [Target::S370, Target::Ge635] {
            let (mean, _) = mean_and_most(&kernels, |kernel| foreign_cost(kernel, target));
            assert!(mean <= 3.0, "{target}: {mean}");
        }
    }
}

#[test]
fn scheduling_pays_on_the_6600() {
    let kernels = shared_programs("kernels");
    assert!(kernels.is_empty() || mean_and_most(&kernels, gain_from_scheduling).0 >= 1.2);
}

#[test]
fn our_own_loops_give_one_result_everywhere() {
    for kernel in own() {
        let expected = std::fs::read_to_string(kernel.with_extension("out")).unwrap();
        for (platform, way) in Platform::all().flat_map(|platform| WAYS.map(|way| (platform, way)))
        {
            assert_eq!(
                printed(&read(&kernel), "    2\n", platform, way),
                expected,
                "{kernel:?} under {platform}, {way:?}"
            );
        }
    }
}
