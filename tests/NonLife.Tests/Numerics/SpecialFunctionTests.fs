module NonLife.Tests.SpecialFunctionTests

open Expecto
open NonLife.Laws
open NonLife.Numerics

// Shape, x, log P and log Q, from 60-digit arithmetic.
let private gammaTails =
    [ 1e-8, 0.5, -5.5977359927669112e-9, -19.000903610756109
      1e-8, 40.0, -1.0367733059286419e-27, -62.133684211151413
      0.01, 1e-300, -6.9020649710360675, -0.0010062125906395688
      0.3, 2.2, -0.017288488485155374, -4.0663461948884113
      0.3, 2.4, -0.013477376780895647, -4.313473913340638
      2.0, 1e-200, -921.72718437817822, 0.0
      2.0, 3000.0, 0.0, -2991.9932991545596
      50.0, 5.0, -72.902912338991312, -2.1810592140784888e-32
      50.0, 51.9, -0.47380845317413476, -0.97451987447198383
      1e4, 9000.0, -56.835486168752249, -2.073299202433928e-25
      1e5, 101000.0, -0.0008087484618170922, -7.1204269610551104 ]

let private normalTails =
    [ -9.0, -1.1285884059538406e-19
      -1.0, -0.17275377902344989
      0.5, -1.1759117615936186
      7.9, -34.206228170981716
      8.1, -35.830502890801472
      40.0, -804.60844201375379
      1000.0, -500007.82669481218 ]

[<Tests>]
let tests =
    testList
        "special functions"
        [ test "the incomplete gamma function holds in both far tails" {
              for shape, x, lower, upper in gammaTails do
                  // Terms of size shape * log x cancel, and leave their rounding.
                  let tolerance = 1e-13 + 1e-14 * shape
                  relative tolerance $"log P({shape}, {x})" lower (IncompleteGamma.logLower shape x)
                  relative tolerance $"log Q({shape}, {x})" upper (IncompleteGamma.logUpper shape x)
          }

          test "the normal tail holds beyond underflow" {
              for z, expected in normalTails do
                  relative 1e-13 $"log S({z})" expected (StandardNormal.logSurvival z)
          }

          property "the normal quantile inverts the distribution function" (logBetween 1e-300 0.999) (fun p ->
              near 1e-13 "log p" (log p) (StandardNormal.logCdf (StandardNormal.quantile p)))

          property "log1p and expm1 follow their series near zero" (logBetween 1e-300 1e-6) (fun x ->
              relative 1e-15 "log1p" (x - x * x / 2.0 + x * x * x / 3.0) (LogSpace.log1p x)
              relative 1e-15 "expm1" (x + x * x / 2.0 + x * x * x / 6.0) (LogSpace.expm1 x))

          property "the vector exponential is good to its last digit" (between -700.0 709.0) (fun x ->
              for point in [ x; x / 700.0 ] do
                  relative 3e-16 "exp" (exp point) (Simd.exp (Simd.all point)).[0])

          property "the vector log is good to its last digit" (between -700.0 709.0) (fun x ->
              for point in [ exp x; exp (x / 700.0); 1.0 + x * 1e-9 ] do
                  relative 3e-16 "log" (log point) (Simd.log (Simd.all point)).[0])

          test "the vector log has its limits" {
              for x in [ 0.0; -1.0; 1.0; 5e-324; infinity; nan ] do
                  Expect.equal $"%.12g{(Simd.log (Simd.all x)).[0]}" $"%.12g{log x}" "value"
          }

          test "the vector exponential has its limits" {
              let values =
                  [ for x in [ -infinity; -1e250; -701.0; 0.0; 710.0; infinity; nan ] -> (Simd.exp (Simd.all x)).[0] ]

              Expect.equal (List.map string values) [ "0"; "0"; "0"; "1"; "Infinity"; "Infinity"; "NaN" ] "values"
          }

          property "the vector kernels agree with the scalar functions" (logBetween 1e-200 600.0) (fun x ->
              relative 1e-14 "log1p" (LogSpace.log1p x) (Simd.log1p (Simd.all x)).[0]
              relative 1e-14 "log1mexp" (LogSpace.log1mexp -x) (Simd.log1mexp (Simd.all -x)).[0]) ]
