// Computes two long products at the same time, on two threads.
#pragma once

#include <memory>

#include "base/long_product.hpp"

namespace esc {

/// Neither product may write a number that the other uses. The results are the same with or without
/// a ProductHelper.
void multiply_both(const Product& first, const Product& second);

/// While it lives, the thread that made it shares its long products with a second thread, if its
/// TBB arena has room for one and that saves time.
class ProductHelper {
 public:
  ProductHelper();
  ProductHelper(const ProductHelper&) = delete;
  ProductHelper& operator=(const ProductHelper&) = delete;
  ~ProductHelper();

  class Worker;

 private:
  std::unique_ptr<Worker> worker_;
};

}  // namespace esc
