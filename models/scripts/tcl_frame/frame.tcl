# A 2-storey steel frame in Tcl: fibre columns, and beams with deteriorating hinges. kip, in, second.
#
#     [model]
#     script = "frame.tcl"
#     length_unit = "in"
#     floors = [1, 11, 21]
#
# An example of `source`, procs, and an earthquake of the script's own, at which sidesway stops it.
# `arguments = { fy = 50.0 }` or [vary] replaces the value of a variable.

wipe
model BasicBuilder -ndm 2 -ndf 3
source members.tcl

set fy 55.0
set zeta 0.02
set E 29000.0
set g 386.09
set bay 288.0
set levels {0.0 168.0 324.0}
set weights {0.0 420.0 360.0}

uniaxialMaterial Steel02 1 $fy $E 0.005 18.0 0.925 0.15
wideFlange 1 1 14.3 14.6 0.86 0.525
geomTransf PDelta 1
geomTransf Linear 2

foreach level {0 1 2} y $levels weight $weights {
    set left [expr {10 * $level + 1}]
    set right [expr {$left + 1}]
    foreach joint [list $left $right] x [list 0.0 $bay] {
        node $joint $x $y
        if {$level == 0} {
            fix $joint 1 1 1
        } else {
            mass $joint [expr {$weight / 2 / $g}] 0.0 0.0
            element forceBeamColumn $joint [expr {$joint - 10}] $joint 5 1 1
        }
    }
    if {$level > 0} {
        hingedBeam [expr {100 * $level}] $left $right $E 22.4 2100.0 [expr {200.0 * $fy}] 2
    }
}

pattern Plain 1 Linear {
    foreach level {1 2} {
        foreach side {1 2} {
            load [expr {10 * $level + $side}] 0.0 [expr {-[lindex $weights $level] / 2}] 0.0
        }
    }
}
constraints Plain
numberer RCM
system BandGeneral
test NormDispIncr 1e-8 20
algorithm Newton
integrator LoadControl 0.2
analysis Static
analyze 5
loadConst -time 0.0

lassign [lmap value [eigen -fullGenLapack 2] {expr {sqrt($value)}}] w1 w2
puts "T1 = [expr {2 * acos(-1) / $w1}] s"
rayleigh [expr {2 * $zeta * $w1 * $w2 / ($w1 + $w2)}] 0.0 0.0 [expr {2 * $zeta / ($w1 + $w2)}]

file mkdir results
recorder Node -file results/roof.out -time -node 21 -dof 1 disp
pattern UniformExcitation 2 1 -accel "Sine 0.0 3.0 0.8 -factor [expr {0.3 * $g}]"
wipeAnalysis
constraints Plain
numberer RCM
system BandGeneral
test NormDispIncr 1e-8 20
algorithm KrylovNewton
integrator Newmark 0.5 0.25
analysis Transient
analyze 500 0.01
wipe
