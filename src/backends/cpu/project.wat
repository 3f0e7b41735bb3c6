;; Projects the points of a block, four at a time. project.ts has the same steps without SIMD.
;; `npm run wasm` makes project.wasm of this.
(module
  (memory (export "memory") 2)

  ;; Where each array starts. The matrix comes first: 16 floats, column-major.
  (global $cells (export "cells") i32 (i32.const 0x1000))
  (global $across (export "across") i32 (i32.const 0xa000))
  (global $down (export "down") i32 (i32.const 0xe100))
  (global $depths (export "depths") i32 (i32.const 0x12200))
  (global $pixels (export "pixels") i32 (i32.const 0x16300))

  (func (export "project")
    (param $first i32) (param $end i32) (param $width i32) (param $height i32) (param $near f32) (param $far f32)
    (local $at i32) (local $cell i32)
    (local $a v128) (local $b v128) (local $low v128) (local $high v128)
    (local $x v128) (local $y v128) (local $z v128)
    (local $xw v128) (local $yw v128) (local $depth v128) (local $w v128)
    (local $column v128) (local $row v128) (local $isInView v128)

    (local.set $at (i32.shl (local.get $first) (i32.const 2)))
    (loop $points
      ;; A cell is two words. Each holds 21 bits of x or y, and above them a part of z.
      (local.set $cell (i32.add (global.get $cells) (i32.shl (local.get $at) (i32.const 1))))
      (local.set $a (v128.load (local.get $cell)))
      (local.set $b (v128.load offset=16 (local.get $cell)))
      (local.set $low (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (local.get $a) (local.get $b)))
      (local.set $high (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31 (local.get $a) (local.get $b)))
      (local.set $x (f32x4.convert_i32x4_s (v128.and (local.get $low) (i32x4.splat (i32.const 0x1fffff)))))
      (local.set $y (f32x4.convert_i32x4_s (v128.and (local.get $high) (i32x4.splat (i32.const 0x1fffff)))))
      (local.set $z (f32x4.convert_i32x4_s (v128.or
        (i32x4.shr_u (local.get $low) (i32.const 21))
        (i32x4.shl (i32x4.shr_u (local.get $high) (i32.const 21)) (i32.const 11)))))

      (local.set $xw (f32x4.add (v128.load32_splat (i32.const 48)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 0)) (local.get $x)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 16)) (local.get $y))
        (f32x4.mul (v128.load32_splat (i32.const 32)) (local.get $z))))))
      (local.set $yw (f32x4.add (v128.load32_splat (i32.const 52)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 4)) (local.get $x)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 20)) (local.get $y))
        (f32x4.mul (v128.load32_splat (i32.const 36)) (local.get $z))))))
      (local.set $depth (f32x4.add (v128.load32_splat (i32.const 56)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 8)) (local.get $x)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 24)) (local.get $y))
        (f32x4.mul (v128.load32_splat (i32.const 40)) (local.get $z))))))
      (local.set $w (f32x4.add (v128.load32_splat (i32.const 60)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 12)) (local.get $x)) (f32x4.add
        (f32x4.mul (v128.load32_splat (i32.const 28)) (local.get $y))
        (f32x4.mul (v128.load32_splat (i32.const 44)) (local.get $z))))))

      (local.set $column (f32x4.div (local.get $xw) (local.get $w)))
      (local.set $row (f32x4.div (local.get $yw) (local.get $w)))
      (local.set $isInView (v128.and
        (v128.and
          (f32x4.ge (local.get $depth) (f32x4.splat (local.get $near)))
          (f32x4.le (local.get $depth) (f32x4.splat (local.get $far))))
        (v128.and
          (f32x4.ge (f32x4.pmin (local.get $column) (local.get $row)) (v128.const f32x4 0 0 0 0))
          (v128.and
            (f32x4.lt (local.get $column) (f32x4.splat (f32.convert_i32_s (local.get $width))))
            (f32x4.lt (local.get $row) (f32x4.splat (f32.convert_i32_s (local.get $height))))))))

      (v128.store (i32.add (global.get $across) (local.get $at)) (local.get $xw))
      (v128.store (i32.add (global.get $down) (local.get $at)) (local.get $yw))
      (v128.store (i32.add (global.get $depths) (local.get $at)) (local.get $depth))
      (v128.store (i32.add (global.get $pixels) (local.get $at)) (v128.or
        (v128.not (local.get $isInView))
        (i32x4.add
          (i32x4.mul (i32x4.trunc_sat_f32x4_s (local.get $row)) (i32x4.splat (local.get $width)))
          (i32x4.trunc_sat_f32x4_s (local.get $column)))))

      ;; The last turn may run three points over, so the arrays have room between them.
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $points (i32.lt_u (local.get $at) (i32.shl (local.get $end) (i32.const 2)))))))
