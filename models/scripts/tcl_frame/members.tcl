# A wide-flange fibre section, bent about its strong axis.
proc wideFlange {tag material depth width flange web} {
    set outer [expr {$depth / 2}]
    set inner [expr {$outer - $flange}]
    section Fiber $tag {
        patch rect $material 2 1 $inner [expr {-$width / 2}] $outer [expr {$width / 2}]
        patch rect $material 8 1 -$inner [expr {-$web / 2}] $inner [expr {$web / 2}]
        patch rect $material 2 1 -$outer [expr {-$width / 2}] -$inner [expr {$width / 2}]
    }
}

# An elastic beam between two IMK hinges, which are ten times as stiff as it is.
proc hingedBeam {tag left right E area inertia moment transformation} {
    set length [expr {[nodeCoord $right 1] - [nodeCoord $left 1]}]
    set backbone [list 0.03 0.15 0.3 $moment 1.1 0.4]
    uniaxialMaterial IMKBilin $tag [expr {66 * $E * $inertia / $length}] \
        {*}$backbone {*}$backbone 1.2 1.2 1.2 1.0 1.0 1.0 1.0 1.0
    foreach joint [list $left $right] end [list [expr {$tag + 1}] [expr {$tag + 2}]] {
        node $end [nodeCoord $joint 1] [nodeCoord $joint 2]
        equalDOF $joint $end 1 2
        element zeroLength $end $joint $end -mat $tag -dir 6
    }
    element elasticBeamColumn $tag [expr {$tag + 1}] [expr {$tag + 2}] \
        $area $E [expr {1.1 * $inertia}] $transformation
}
